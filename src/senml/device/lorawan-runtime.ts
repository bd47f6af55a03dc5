/** The part of a LoRaWAN script that is the same for all templates, in ECMAScript 5.1. */
import { DEFAULT_VERSION, FIRST_ABSOLUTE_TIME } from '../rules/base-fields.js';

export const DECODE_UPLINK = `function decodeUplink(input) {
  try {
    var frame = new Frame(input.bytes);
    var pack = readPack(frame);
    frame.end();
    var received = input.recvTime ? new Date(input.recvTime) : new Date();
    return { data: { senml: resolve(pack, received.getTime() / 1000) } };
  } catch (error) {
    return { errors: [error.message] };
  }
}`;

export const FRAME_READER = `function within(name, value, min, max) {
  if (value >= min && value <= max) return value;
  throw new Error(name + ' is ' + value + ', but the template allows ' + min + ' to ' + max);
}

// Reads bit-packed EXI (https://www.w3.org/TR/exi/, section 7.1).
function Frame(bytes) {
  this.bytes = bytes;
  this.position = 0;
}

Frame.prototype.bits = function (count) {
  var value = 0;
  for (; count > 0; count--, this.position++) {
    if (this.position >= this.bytes.length * 8) throw new Error('the frame is cut off');
    value = value * 2 + ((this.bytes[this.position >> 3] >> (7 - (this.position & 7))) & 1);
  }
  return value;
};

// Whether these bits come next. Only then are they passed over.
Frame.prototype.takes = function (code) {
  var start = this.position;
  for (var at = 0; at < code.length; at++) {
    if (this.bits(1) !== Number(code.charAt(at))) {
      this.position = start;
      return false;
    }
  }
  return true;
};

// The name of the code that comes next. One of them always does.
Frame.prototype.choose = function (codes) {
  for (var name in codes) {
    if (this.takes(codes[name])) return name;
  }
};

Frame.prototype.unsigned = function () {
  var value = 0, scale = 1, group;
  do {
    group = this.bits(8);
    value += (group & 127) * scale;
    scale *= 128;
  } while (group > 127);
  return value;
};

Frame.prototype.integer = function () {
  return this.bits(1) ? -this.unsigned() - 1 : this.unsigned();
};

// A step has only usual changes, the first round has none, and any other says so for each field.
Frame.prototype.change = function (kind, width, min, max) {
  if (kind === 'first' || (kind === 'round' && this.bits(1))) return this.integer();
  return within('a usual change', min + this.bits(width), min, max);
};

Frame.prototype.end = function () {
  if (this.bytes.length * 8 - this.position >= 8) throw new Error('bytes follow the end of the frame');
};`;

export const TEXT_READER = `Frame.prototype.text = function (name, min, max) {
  var text = '', length = within('the length of ' + name, this.unsigned(), min, max);
  while (text.length < length) {
    text += String.fromCharCode(within('a character of ' + name, this.bits(7) + 32, 32, 126));
  }
  return text;
};`;

export const DATA_READER = `// Gives base64url (RFC 4648 section 5).
Frame.prototype.data = function (name, min, max) {
  var digits = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
  var text = '', left = 8 * within('the length of ' + name, this.unsigned(), min, max);
  for (; left > 0; left -= 6) {
    text += digits.charAt(left < 6 ? this.bits(left) << (6 - left) : this.bits(6));
  }
  return text;
};`;

/** `badName` finds a name that is not allowed. */
export function resolver(badName: RegExp | undefined): string {
  const check = `
    if (${badName}.test(record.n)) throw new Error(JSON.stringify(record.n) + ' is no SenML name');`;
  return `function add(base, own) {
  return base === undefined ? own : own === undefined ? base : base + own;
}

// The resolved records of RFC 8428 section 4.6, in time order.
function resolve(pack, now) {
  var base = { bn: '', bver: ${DEFAULT_VERSION} }, entries = [];
  pack.forEach(function (own, index) {
    var labels = Object.keys(own).filter(function (label) {
      if (label.charAt(0) === 'b') base[label] = own[label];
      return label.charAt(0) !== 'b';
    });
    if (labels.length === 0 && Object.keys(own).length > 0) return;

    var record = {}, time = add(base.bt, own.t) || 0, sum = add(base.bs, own.s);
    var hasOtherValue = sum !== undefined || 'vs' in own || 'vb' in own || 'vd' in own;
    if (base.bver !== ${DEFAULT_VERSION}) record.bver = base.bver;
    record.n = base.bn + (own.n || '');${badName ? check : ''}
    if ('u' in own || base.bu) record.u = 'u' in own ? own.u : base.bu;
    record.t = time < ${FIRST_ABSOLUTE_TIME} ? time + now : time;
    if ('v' in own || ('bv' in base && !hasOtherValue)) record.v = add(base.bv, own.v);
    labels.forEach(function (label) {
      if (!(label in record)) record[label] = own[label];
    });
    if (sum !== undefined) record.s = sum;
    entries.push({ record: record, index: index });
  });
  if (entries.length === 0) throw new Error('the frame holds no reading');
  entries.sort(function (a, b) {
    return a.record.t - b.record.t || a.index - b.index;
  });
  return entries.map(function (entry) {
    return entry.record;
  });
}`;
}
