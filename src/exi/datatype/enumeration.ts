import { DEFAULT_LIMITS, type Limits } from '../../common/limits.js';
import type { Datatype } from './datatype.js';
import type { DescriptionOf } from './description.js';

/** Section 7.2. Text matches by value, so `01` finds the integer `1`. */
export function enumerationDatatype(
  description: DescriptionOf<'enumeration'>,
  base: Datatype,
): Datatype<number> {
  const { values: items, width } = description;
  const valueKey = (text: string, limits: Readonly<Limits>) => {
    const value = base.parse(base.normalize?.(text) ?? text, limits) ?? base.approximate?.(text);
    if (value === undefined) return undefined;
    return base.identity?.(value) ?? String(value);
  };
  const byText = new Map<string, number>();
  const byValue = new Map<string | undefined, number>();
  items.forEach((text, index) => {
    const key = valueKey(text, DEFAULT_LIMITS);
    if (key !== undefined && !byValue.has(key)) byValue.set(key, index);
    byText.set(text, byValue.get(key) ?? index);
  });
  return {
    description,
    parse: (text, limits) => byText.get(text) ?? byValue.get(valueKey(text, limits)),
    write: (index, { writer }) => writer.writeBits(index, width),
    read({ reader }) {
      const index = reader.readBits(width);
      if (index >= items.length) {
        throw reader.error(
          'invalid-value',
          `an enumeration of ${items.length} has no item ${index}`,
        );
      }
      reader.trace?.field('values', 'enumeration', `item ${index}: ${items[index]}`);
      return items[index];
    },
  };
}
