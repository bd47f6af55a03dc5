import { quote } from '../../common/errors.js';

/** Lower case only, so that two names never become the same macro. */
const IDENTIFIER = /^[a-z][a-z0-9_]*$/;
const MAX_LENGTH = 31;

/** Keywords of C up to C23 and of C++, which may include the header, and common lower-case macros. */
const RESERVED = `alignas alignof and and_eq asm auto bitand bitor bool break case catch char
  char8_t char16_t char32_t class co_await co_return co_yield compl complex concept const
  const_cast consteval constexpr constinit continue decltype default delete do double
  dynamic_cast else enum errno explicit export extern false float for friend goto i386 if inline
  int linux long mutable namespace new noexcept noreturn not not_eq nullptr operator or or_eq
  private protected public register reinterpret_cast requires restrict return short signed size_t
  sizeof static static_assert static_cast stderr stdin stdout struct switch template this
  thread_local throw true try typedef typeid typename typeof typeof_unqual union unix unsigned
  using virtual void volatile wchar_t while xor xor_eq`;

/** Why a name cannot go into C source, if it cannot. */
export function identifierProblem(name: string): string | undefined {
  if (!IDENTIFIER.test(name) || name.length > MAX_LENGTH) {
    const rule = `up to ${MAX_LENGTH} of a-z, 0-9 and _, starting with a letter`;
    return `the name ${quote(name)} must be ${rule}`;
  }
  if (RESERVED.split(/\s+/).includes(name) || /^u?int\d+_t$/.test(name)) {
    return `the name ${quote(name)} is reserved in C or C++`;
  }
  return undefined;
}

/** The nearest thing to an identifier in any text: `Température 2` gives `temperature_2`. */
export function toIdentifier(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const words = plain.replace(/^[^a-z]+/, '').match(/[a-z0-9]+/g) ?? [];
  return words.join('_').slice(0, MAX_LENGTH);
}
