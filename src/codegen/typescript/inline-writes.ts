/** The twin of `inline-reads.ts`: source that gathers the bits of short fields in local variables. */

import type { FieldDatatype } from '../../senml/formats/exi/layout.js';
import { code, type Source } from './source.js';

export const LOAD_CHANNEL = code`let { pending, room } = writer;`;
export const STORE_CHANNEL = code`writer.pending = pending; writer.room = room;`;

/** The decimal places that are tried before a number is left to the channel. */
const SHORT_PLACES = 6;

function throughChannel(statement: Source): Source {
  return code`{ ${STORE_CHANNEL} ${statement}; ({ pending, room } = writer); }`;
}

/** Appends up to 32 bits. Both operands are evaluated more than once. */
function put(value: Source, width: Source): Source {
  return code`
        if ((room -= ${width}) > 0) pending = (pending << ${width}) | ${value};
        else {
          writer.storeWord(((pending << 1) << (room + ${width} - 1)) | (${value} >>> (0 - room)));
          pending = ${value};
          room += 32;
        }`;
}

/** The event code that the variables `event` and `eventWidth` hold. */
export const PUT_EVENT = put(code`event`, code`eventWidth`);

/** The event, then a hit in a local partition of up to 256 values (section 7.3.3). */
function inlineHit(value: Source, partition: number, aligned: boolean): Source {
  const width = code`32 - Math.clz32(strings.localSize(${partition}) - 1)`;
  const shared = code`strings.writeFound(writer, ${partition}, ${value}, entry)`;
  return code`
      const entry = strings.find(${value});
      const isLocal = entry !== undefined && entry.partition === ${partition};
      const width = isLocal ? ${aligned ? code`(${width} + 7) & ~7` : width} : 32;
      if (width <= 8) {
        event = (event << (8 + width)) | entry!.localId;
        eventWidth += 8 + width;
      }${PUT_EVENT}
      if (width > 8) ${throughChannel(shared)}`;
}

/**
 * The event, then a Float (section 7.1.4) whose mantissa has up to 32 bits. One that has more wraps
 * around, and so never gives the value back.
 */
function inlineFloat(value: Source, aligned: boolean): Source {
  const signWidth = aligned ? 8 : 1;
  return code`
      let mantissa = ${value} | 0;
      let exponent = 0;
      let isShort = mantissa === ${value};
      if (isShort) {
        for (; mantissa !== 0 && ((mantissa % 10) | 0) === 0; exponent++) mantissa = (mantissa / 10) | 0;
      }
      for (let power = 10; !isShort && exponent > ${-SHORT_PLACES}; power *= 10, exponent--) {
        mantissa = Math.floor(${value} * power + 0.5) | 0;
        isShort = mantissa / power === ${value};
      }
      if (isShort) {
        event = (event << ${signWidth}) | (mantissa >>> 31);
        eventWidth += ${signWidth};
        for (mantissa ^= mantissa >> 31; ; mantissa >>= 7) {
          if (eventWidth > ${aligned ? 24 : 15}) {${PUT_EVENT}
            event = eventWidth = 0;
          }
          event = (event << 8) | (mantissa & 0x7f);
          eventWidth += 8;
          if (mantissa < 0x80) break;
          event |= 0x80;
        }${aligned ? code`${PUT_EVENT}\n        event = eventWidth = 0;` : code``}
        event = (event << ${signWidth + 8}) | (exponent & 0x100) | (exponent ^ (exponent >> 31));
        eventWidth += ${signWidth + 8};
      }${PUT_EVENT}
      if (!isShort) ${throughChannel(code`writeDouble(writer, ${value})`)}`;
}

/** Statements for a block of their own: the event, then `value`. `write` uses the channel. */
export function inlineField(
  datatype: FieldDatatype,
  value: Source,
  partition: number,
  aligned: boolean,
  write: Source,
): Source {
  if (datatype === 'string') return inlineHit(value, partition, aligned);
  if (datatype === 'double') return inlineFloat(value, aligned);
  return code`${PUT_EVENT}\n      ${throughChannel(write)}`;
}
