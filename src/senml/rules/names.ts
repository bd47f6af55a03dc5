import { quote } from '../../common/errors.js';
import type { Profile } from '../options.js';

const BAD_CHARACTER = /[^\w:./-]/u;

/** RIOT names a record after a part of the board, as the board's own code spells it. */
const BAD_IN_RIOT = /[^\w:./ ()[\]+#,&-]/u;

/** The rules below as one pattern of ECMAScript 5, for generated scripts. */
export function badNames(profile?: Profile): RegExp {
  const { source } = profile === 'riot' ? BAD_IN_RIOT : BAD_CHARACTER;
  return new RegExp(`^(?![a-z\\d${profile === 'lwm2m' ? '/' : ''}])|${source}`, 'i');
}

/** More than `quote` shows. */
const SHOWN_LENGTH = 100;

/** The rules of RFC 8428 section 4.5.1. A base name is searched once, however many records use it. */
export class NameChecker {
  private base = '';
  private badInBase: string | undefined;
  private readonly bad: RegExp;

  constructor(private readonly profile?: Profile) {
    this.bad = profile === 'riot' ? BAD_IN_RIOT : BAD_CHARACTER;
  }

  setBase(base: string): void {
    this.base = base;
    this.badInBase = this.bad.exec(base)?.[0];
  }

  /** What is wrong with the base name followed by `own`, and the label at fault. */
  check(own: string): { message: string; label: string } | undefined {
    const first = (this.base || own).charAt(0);
    const bad = this.badInBase ?? this.bad.exec(own)?.[0];
    if (bad !== undefined) {
      const riot = this.profile === 'riot' ? ', spaces and ( ) [ ] + # , &' : '';
      const unless = BAD_IN_RIOT.test(bad) ? '' : ', unless the profile is riot (--profile riot)';
      const rule = `holds ${quote(bad)}; a name has only letters, digits and - : . / _${riot}${unless}`;
      return this.problem(own, rule, this.badInBase !== undefined);
    }
    if (first === '/' ? this.profile === 'lwm2m' : !/[^a-z\d]/i.test(first)) return undefined;
    const unless = first === '/' ? ', unless the profile is lwm2m' : '';
    return this.problem(own, `must start with a letter or a digit${unless}`, this.base !== '');
  }

  private problem(own: string, rule: string, inBase: boolean) {
    const name = this.base.slice(0, SHOWN_LENGTH) + own.slice(0, SHOWN_LENGTH);
    return { message: `the name ${quote(name)} ${rule}`, label: inBase ? 'bn' : 'n' };
  }
}
