import { quote, SenmlError } from '../../../common/errors.js';
import { toDecimal } from '../../../exi/datatype/double.js';
import { typeOfLabel, type SenmlRecord } from '../../record.js';
import { warning, type OnWarning } from '../../warnings.js';
import { checkUnicode, type TextFormat } from '../writer.js';

const LAST_NANOSECOND = 2n ** 63n - 2n;

function cannotHold(what: string, label: string): SenmlError {
  return new SenmlError('not-representable', `line protocol cannot hold ${what}`, { label });
}

/** A tag value or a field key. Servers disagree on backslashes there, and none takes a line end. */
function name(text: string, label: string): string {
  if (/^$|[\\\p{Cc}]/u.test(checkUnicode(text, label))) {
    throw cannotHold(`${quote(text)} as a tag or a field key`, label);
  }
  return text.replace(/[,= ]/g, '\\$&');
}

/** From the decimal digits, since a double times 1e9 has lost some of them. */
function nanoseconds(seconds: number): bigint {
  const { digits, exponent } = toDecimal(seconds);
  const shift = BigInt(exponent + 9);
  const time = shift < 0n ? BigInt(digits) / 10n ** -shift : BigInt(digits) * 10n ** shift;
  if (time > LAST_NANOSECOND || time < -LAST_NANOSECOND) {
    throw cannotHold(`the time ${seconds}, which is not in the years 1678 to 2262`, 't');
  }
  return time;
}

/** Readings that are remembered, to notice a second one with the same name and time. */
const REMEMBERED_POINTS = 65_536;

/**
 * A field has one type in InfluxDB, so the key of an extension label ends in the type of its value.
 * A number's needs that ending only if the label itself has one.
 */
function keyOf(label: string, value: unknown): string {
  if (typeOfLabel(label) !== undefined) return label;
  if (typeof value === 'string') return `${label}_text`;
  if (typeof value === 'object') return `${label}_json`;
  const isPlain = typeof value === 'number' && !/_(text|json|boolean|number)$/.test(label);
  return isPlain ? label : `${label}_${typeof value}`;
}

/** Backslashes that could be taken for the start of such an escape are doubled. */
function escapeLineEnds(text: string): string {
  return text
    .replace(/(\\+)([nr\n\r]?)/g, (all, backslashes, next) => (next ? backslashes + all : all))
    .replaceAll('\n', '\\n')
    .replaceAll('\r', '\\r');
}

/** InfluxDB line protocol: the measurement `senml`, with name and unit as tags. */
export class InfluxFormat implements TextFormat {
  /** How often each series and time has been written: the latest, and those before. */
  private points = new Map<string, number>();
  private olderPoints = new Map<string, number>();

  constructor(private readonly onWarning?: OnWarning) {}

  record(record: SenmlRecord, index: number): string {
    const warn = (code: string, message: string, label: string) =>
      this.onWarning?.(warning(code, message, index, label));
    const fields: string[] = [];
    for (const [label, value] of Object.entries(record)) {
      if (value === undefined || ['n', 'u', 't', 'bver'].includes(label)) continue;
      if (label === 'time') throw cannotHold('a field called time', label);
      const key = keyOf(label, value);
      if (key !== label) {
        const message = `a field has one type in InfluxDB, so this value is written as ${quote(key)}`;
        warn('field-renamed', message, label);
      }
      let text = typeof value === 'object' ? JSON.stringify(value) : String(value);
      if (typeof value === 'string') {
        text = escapeLineEnds(checkUnicode(value, label));
        const message =
          'line protocol has no line ends in text, so they are written as \\n and \\r, and a backslash that would look like one is doubled';
        if (text !== value) warn('line-end-escaped', message, label);
      }
      if (typeof value === 'string' || typeof value === 'object')
        text = `"${text.replace(/["\\]/g, '\\$&')}"`;
      fields.push(`${name(label, label)}${key.slice(label.length)}=${text}`);
    }
    if (fields.length === 0) throw cannotHold('a record without a value', 'v');
    const time = nanoseconds(record.t ?? 0);
    const unit = record.u ? `,u=${name(record.u, 'u')}` : '';
    const series = `n=${name(record.n ?? '', 'n')}${unit}`;
    const earlier = this.countPoint(`${series} ${time}`);
    if (earlier > 0) {
      const message = `a record with this name and time came before, which InfluxDB would overwrite, so this one gets the tag _repeat=${earlier}`;
      warn('point-repeated', message, 't');
    }
    return `senml,${earlier > 0 ? `_repeat=${earlier},` : ''}${series} ${fields.join()} ${time}\n`;
  }

  end(): string {
    return '';
  }

  /** Returns how often the point was written before. */
  private countPoint(point: string): number {
    const earlier = this.points.get(point) ?? this.olderPoints.get(point) ?? 0;
    if (this.points.size === REMEMBERED_POINTS)
      [this.olderPoints, this.points] = [this.points, new Map()];
    this.points.set(point, earlier + 1);
    return earlier;
  }
}
