import { quote, SenmlError } from '../../../common/errors.js';
import { checkUnicode } from '../bytes.js';
import { toDecimal } from '../../rules/decimal.js';
import { warning, type OnWarning, type SenmlRecord } from '../../record.js';
import type { TextFormat } from '../writer.js';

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
  const time = shift < 0n ? digits / 10n ** -shift : digits * 10n ** shift;
  if (time > LAST_NANOSECOND || time < -LAST_NANOSECOND) {
    throw cannotHold(`the time ${seconds}, which is not in the years 1678 to 2262`, 't');
  }
  return time;
}

function line(record: SenmlRecord, index: number, onWarning?: OnWarning): string {
  const fields: string[] = [];
  for (const [label, value] of Object.entries(record)) {
    if (value === undefined || ['n', 'u', 't', 'bver'].includes(label)) continue;
    if (label === 'time') throw cannotHold('a field called time', label);
    let text = typeof value === 'object' ? JSON.stringify(value) : String(value);
    if (typeof value !== 'number' && typeof value !== 'boolean') {
      text = `"${checkUnicode(text, label).replace(/["\\]/g, '\\$&')}"`;
      if (/[\r\n]/.test(text)) {
        text = text.replaceAll('\n', '\\n').replaceAll('\r', '\\r');
        const message =
          'line protocol has no line ends in text, so they are written as \\n and \\r';
        onWarning?.(warning('line-end-escaped', message, index, label));
      }
    }
    fields.push(`${name(label, label)}=${text}`);
  }
  if (fields.length === 0) throw cannotHold('a record without a value', 'v');
  const tags = `n=${name(record.n ?? '', 'n')}${record.u ? `,u=${name(record.u, 'u')}` : ''}`;
  return `senml,${tags} ${fields.join()} ${nanoseconds(record.t ?? 0)}\n`;
}

/** InfluxDB line protocol: the measurement `senml`, with name and unit as tags. */
export function influxFormat(onWarning?: OnWarning): TextFormat {
  return { record: (record, index) => line(record, index, onWarning), end: () => '' };
}
