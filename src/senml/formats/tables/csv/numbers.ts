/** Numbers as spreadsheets write them: with either decimal mark, and thousands separators. */
import { quote } from '../../../../common/errors.js';
import { DECIMAL_MARKS, flag } from './options.js';
import { invalidCsv } from './rows.js';

type Mark = (typeof DECIMAL_MARKS)[number];

const FORMS = {
  point:
    /^[-+\u2212]?(?=\.?\d)(?:[1-9]\d{0,2}(?:[, '\u2019\u00a0\u202f]\d{3}){1,100}|\d*)(?:\.\d*)?(?:e[-+]?\d+)?$/i,
  comma:
    /^[-+\u2212]?(?=,?\d)(?:[1-9]\d{0,2}(?:[. '\u2019\u00a0\u202f]\d{3}){1,100}|\d*)(?:,\d*)?(?:e[-+]?\d+)?$/i,
};

const THOUSANDS = { point: ',', comma: '.' };

export function isNumber(text: string): boolean {
  return FORMS.point.test(text) || FORMS.comma.test(text);
}

/** One file has one decimal mark. */
export class NumberSpelling {
  /** Whether the other mark is known to part thousands. Until then, `1,234` might be either. */
  private groupsThousands: boolean;
  private mark: Mark | undefined;

  constructor(
    private readonly separator: string,
    private readonly given?: Mark,
  ) {
    this.mark = given;
    this.groupsThousands = given !== undefined;
  }

  /** Beside a comma that parts cells, `10.100.200.254` is an address unless the user says otherwise. */
  private isDotted(text: string): boolean {
    return this.separator === ',' && !this.given && /^\d+(?:\.\d+){2,100}$/.test(text);
  }

  /** To be called for every cell that may be a number, before any is read. Tells if it is one. */
  learn(text: string): boolean {
    const fitsPoint = FORMS.point.test(text);
    if (fitsPoint === FORMS.comma.test(text)) return fitsPoint;
    if (this.isDotted(text)) return false;
    const mark = fitsPoint ? 'point' : 'comma';
    if ((this.mark ??= mark) === mark) this.groupsThousands ||= text.includes(THOUSANDS[mark]);
    return true;
  }

  /** The number as JavaScript spells it; undefined if the text is none. */
  normalise(text: string): string | undefined {
    if (this.isDotted(text)) return undefined;
    const mark = this.mark ?? (this.separator === ';' ? 'comma' : 'point');
    if (!FORMS[mark].test(text)) {
      if (this.given || !isNumber(text)) return undefined;
      const reason = `${quote(text)} has another decimal mark than the ${mark} of other numbers; write all numbers with one mark, or name it with ${flag('decimalMark', 'point|comma')} if this cell is text`;
      throw invalidCsv(reason);
    }
    if (!/[^-.\d]/.test(text) && mark === 'point') return text;
    if (!this.groupsThousands && text.includes(THOUSANDS[mark])) {
      const reason = `${quote(text)} may have a decimal mark or a thousands separator; say which with ${flag('decimalMark', 'point|comma')}`;
      throw invalidCsv(reason);
    }
    const bare = text.replace('\u2212', '-').replaceAll(THOUSANDS[mark], '');
    return bare.replace(',', '.').replace(/[^-+.\deE]/g, '');
  }
}
