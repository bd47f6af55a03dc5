/** Reads a table in two passes: the first learns how it spells things, and the second gives records. */
import { isObject } from '../../../../common/arguments.js';
import { locate, quote } from '../../../../common/errors.js';
import { setKey } from '../../../../common/javascript.js';
import {
  OBJECT_SIZE,
  OutputMeter,
  resolveLimits,
  VALUE_SIZE,
  type Limits,
} from '../../../../common/limits.js';
import { decodeText } from '../../../../common/text.js';
import { checkDigits, checkField, emptyPack } from '../../../checks.js';
import type { ReadOptions } from '../../../options.js';
import { typeOfLabel, type Pack, type SenmlRecord } from '../../../record.js';
import { warning } from '../../../warnings.js';
import { JsonParser } from '../../json/parser.js';
import { checkPrecision, duplicateLabel } from '../../problems.js';
import { PackCollector } from '../../reader.js';
import { CSV_HEADER_RULE, findCsvHeader, type Header } from './header.js';
import { splitUnit, unitOf, VALUE_LABELS } from './headings.js';
import {
  isExtension,
  layoutOf,
  type Column,
  type Field,
  type Layout,
  type Sensor,
} from './layout.js';
import { isNumber, NumberSpelling } from './numbers.js';
import { checkCsvOptions, flag, type CsvOptions } from './options.js';
import { invalidCsv, placeOf, Rows, type Cell } from './rows.js';
import { TimeColumn, withoutMidnight } from './times.js';
import { FORMULA } from './write.js';
import { offsetOf } from './zones.js';

/** What R, pandas, databases and people write for an empty cell among numbers. */
const NO_NUMBER = /^(?:#?n\/?a|nan|null|-+)$/i;

/** A state with a leading zero, or with more digits than a double holds, such as a SIM card's number. */
const IDENTIFIER = /^(?:0\d+|\d{16,})$/;

const unguarded = (text: string) => (text[0] === "'" && FORMULA.test(text) ? text.slice(1) : text);

class TableReader {
  private readonly layout: Layout;
  private readonly numbers: NumberSpelling;
  /** By the index of the column. */
  private readonly times = new Map<number, TimeColumn>();
  /** The columns that may hold numbers, and those of them that do. */
  private readonly numeric: readonly Column[];
  private readonly withNumbers = new Set<Column>();
  private readonly withWords = new Set<Column>();
  private readonly isRead: readonly boolean[];
  /** The column of a list that is headed by a word such as `value`, and not by a label. */
  private readonly value: Field | undefined;
  private readonly unit: string | undefined;
  /** Whether the file quotes even absent numbers, so that `""` is no empty string. */
  private quotesAll = false;
  /** Where an error is. */
  private offset: number;
  private label: string | undefined;

  constructor(
    private readonly text: string,
    private readonly header: Header,
    private readonly records: PackCollector,
    private readonly limits: Limits,
    private readonly options: ReadOptions & CsvOptions,
  ) {
    this.offset = header.cells[0].offset;
    this.layout = this.located(() => layoutOf(header, options));
    const { fields, sensors, clock } = this.layout;
    this.numbers = new NumberSpelling(header.separator, options.decimalMark);
    // These columns show that the file is SenML's own, in which times are seconds.
    const note = fields.some(({ label }) => label === 'bt' || label === 'other') ? 's' : '';
    const zoneNote = clock && offsetOf(clock.note) !== undefined ? clock.note : undefined;
    for (const field of fields.filter(({ label }) => label === 't' || label === 'bt')) {
      this.times.set(
        field.index,
        new TimeColumn(this.numbers, zoneNote ?? (field.note || note), options),
      );
    }
    const isNumeric = ({ label, index }: Field) =>
      typeOfLabel(label) === 'number' && !this.times.has(index);
    this.numeric = [...sensors, ...fields.filter(isNumeric)];
    this.isRead = header.headings.map(({ text }, index) => !!text || this.times.has(index));
    const value = fields.find(({ label }) => label === 'v');
    this.unit = value && unitOf(value);
    this.value = value?.key === 'v' ? undefined : value;
  }

  read(): void {
    const meter = new OutputMeter(this.limits, 'the size of the decoded pack');
    this.eachRow((row) => meter.hold(this.learn(row)));
    const { sensors } = this.layout;
    this.eachRow((row) => (sensors.length ? this.readSensors(row) : this.readRecord(row)));
    const { pack } = this.records;
    if (pack.length === 0) throw emptyPack();
    if (this.times.size > 0 || this.options.timeColumn === '') return;
    if (sensors.length > 0) {
      const message = `the table has no column of times, so its readings count as taken now; name one with ${flag('timeColumn')}`;
      this.warn('no-time', message);
    } else if (pack.length > 1 && /^(grand )?(total|sum):?$/i.test(pack.at(-1)!.n ?? '')) {
      const message = `the last row, ${quote(pack.at(-1)!.n!)}, is read as a record; remove it if it sums the others`;
      this.warn('total-row', message, pack.length - 1, 'n');
    }
  }

  private warn(...problem: Parameters<typeof warning>): void {
    this.options.onWarning?.(warning(...problem));
  }

  private located<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      const record = this.label === undefined ? undefined : this.records.pack.length;
      throw locate(error, { ...placeOf(this.text, this.offset), record, label: this.label });
    }
  }

  private eachRow(onRow: (row: Cell[]) => void): void {
    const { separator, cells } = this.header;
    const rows = new Rows(this.text, separator, cells[0].offset);
    // Files that were joined repeat their header.
    const isHeader = (row: Cell[]) =>
      cells.every(({ text }, index) => text === (row[index]?.text ?? ''));
    this.located(() => {
      for (let row; (row = rows.next()); this.label = undefined) {
        this.offset = row[0].offset;
        if (!isHeader(row)) onRow(row);
      }
    });
  }

  /** Returns about the bytes that the records of the row will take. */
  private learn(row: Cell[]): number {
    const { headings } = this.header;
    if (row.length < headings.length && !this.options.shortRows) {
      const reason = `the row has ${row.length} of ${headings.length} cells, so its values may stand under the wrong headings; if only its last cells are missing, give ${flag('shortRows')}`;
      throw invalidCsv(reason);
    }
    let size = 0;
    row.forEach(({ text, offset }, index) => {
      if (!text) return;
      size += VALUE_SIZE;
      this.times.get(index)?.learn(text);
      // R and pandas number the rows in a first column without a heading.
      if (this.isRead[index] || (index === 0 && /^\d+$/.test(text))) return;
      this.offset = offset;
      const reason = `${quote(text)} stands in a column without a heading; a value that holds the separator needs quotes`;
      throw invalidCsv(reason);
    });
    this.quotesAll ||= row.every((cell) => cell.isQuoted);
    let readings = 0;
    for (const column of this.numeric) {
      if (column.index >= row.length) break;
      const { text } = splitUnit(column, row[column.index].text);
      if (text && this.numbers.learn(text)) this.withNumbers.add(column);
      if (text) readings++;
    }
    const { sensors, fields } = this.layout;
    if (sensors.length === 0) return size + OBJECT_SIZE;
    return readings * (OBJECT_SIZE + VALUE_SIZE * (fields.length + 2));
  }

  private readRecord(row: Cell[]): void {
    const { value, unit } = this;
    const isEmpty = ({ label, index }: Field) => !row[index]?.text || !VALUE_LABELS.includes(label);
    if (value && this.layout.fields.every(isEmpty)) return this.checkUnread(row);
    const record = this.fieldsOf(row);
    const own = value?.isState && splitUnit(value, row[value.index]?.text ?? '').unit;
    if (own) record.u = own;
    else if (unit) record.u ??= unit;
    this.records.add(record);
  }

  /** A row without a value gives no record, so it must hold no other reading. */
  private checkUnread(row: Cell[]): void {
    if (this.options.valueColumns?.length) return;
    const hasNumber = (field: Field) =>
      isExtension(field) && isNumber(row[field.index]?.text ?? '');
    const other = this.layout.fields.find(hasNumber);
    if (!other) return;
    const reason = `the row has no value, but a number under ${quote(other.text)} that would be lost; choose the columns of readings with ${flag('valueColumns')}`;
    throw invalidCsv(reason);
  }

  private readSensors(row: Cell[]): void {
    let shared: SenmlRecord | undefined;
    for (const sensor of this.layout.sensors) {
      const cell = row[sensor.index];
      if (!cell?.text || (this.withNumbers.has(sensor) && NO_NUMBER.test(cell.text))) continue;
      const { n, u, t } = (shared ??= this.fieldsOf(row));
      const record: SenmlRecord = { n: n ? `${n}:${sensor.name}` : sensor.name };
      const { text, unit = sensor.unit ?? u } = splitUnit(sensor, cell.text);
      if (unit) record.u = unit;
      if (t !== undefined) record.t = t;
      this.offset = cell.offset;
      this.setState(record, text);
      if (record.vs !== undefined) this.checkWord(sensor, record.vs);
      this.records.add(record);
    }
  }

  private checkWord(sensor: Sensor, text: string): void {
    if (!this.withNumbers.has(sensor)) return;
    const subject = `${quote(text)} stands among the numbers of the column ${quote(sensor.text)}`;
    if (/\p{N}/u.test(text)) throw invalidCsv(`${subject}, but is none; write the number alone`);
    if (this.withWords.has(sensor)) return;
    this.withWords.add(sensor);
    this.warn('word-among-numbers', `${subject}, and is read as text`, this.records.pack.length);
  }

  private fieldsOf(row: Cell[]): SenmlRecord {
    const record: SenmlRecord = {};
    for (const field of this.layout.fields) {
      const { text = '', isQuoted = false, offset = row[0].offset } = row[field.index] ?? {};
      const { label } = field;
      const type = typeOfLabel(label);
      this.offset = offset;
      this.label = label;
      if (this.times.has(field.index)) this.setTime(record, field, row);
      else if (!text) {
        if (isQuoted && type === 'string' && !this.quotesAll) this.set(record, label, '');
      } else if (field.isState && field.key === 'state' && IDENTIFIER.test(text)) {
        this.set(record, 'vs', text);
      } else if (field.isState) this.setState(record, splitUnit(field, text).text);
      else if (label === 'other') this.setOthers(record, text);
      // Text that is no number or boolean stays text, which the check of types refuses.
      else if (type === 'number' || type === 'integer') {
        this.set(record, label, this.number(text, label) ?? text);
      } else if (type === 'boolean' && /^(true|false|1|0)$/i.test(text)) {
        this.set(record, label, /[t1]/i.test(text));
      } else this.set(record, label, unguarded(text));
    }
    return record;
  }

  private set(record: SenmlRecord, label: string, value: unknown): void {
    this.label = label;
    if (Object.hasOwn(record, label)) {
      duplicateLabel(label, { record: this.records.pack.length }, this.options);
    }
    if (!this.options.tolerate) checkField(label, value, this.limits);
    setKey(record, label, value);
  }

  private setTime(record: SenmlRecord, { index, key, label }: Field, row: Cell[]): void {
    const times = this.times.get(index)!;
    const { clock } = this.layout;
    const text = row[index]?.text;
    if (text && (!clock || row[clock.index]?.text)) {
      checkDigits(text, this.limits);
      this.set(
        record,
        label,
        times.read(clock ? `${withoutMidnight(text)} ${row[clock.index].text}` : text),
      );
    } else if (label === 't' && (key !== 't' || times.hasAbsoluteTimes)) {
      throw invalidCsv('the row has no time; give it one, or remove a row of units or totals');
    }
  }

  private setState(record: SenmlRecord, text: string): void {
    this.label = 'v';
    const number = this.number(text, 'v');
    if (number !== undefined) this.set(record, 'v', number);
    else if (/^(true|false)$/i.test(text)) this.set(record, 'vb', /^t/i.test(text));
    else this.set(record, 'vs', unguarded(text));
  }

  private setOthers(record: SenmlRecord, text: string): void {
    const { limits, options, records } = this;
    const place = () => placeOf(this.text, this.offset);
    const others = new JsonParser(text, place, limits, options, records.pack.length).parse();
    if (!isObject(others)) throw invalidCsv('the column "other" must hold a JSON object');
    for (const [label, value] of Object.entries(others)) this.set(record, label, value);
  }

  private number(text: string, label: string): number | undefined {
    const number = this.numbers.normalise(text);
    if (number === undefined) return undefined;
    checkDigits(number, this.limits);
    checkPrecision(number, { record: this.records.pack.length, label }, this.options);
    return Number(number);
  }
}

export function parseCsv(input: string | Uint8Array, options: ReadOptions & CsvOptions = {}): Pack {
  checkCsvOptions(options);
  const limits = resolveLimits(options.limits);
  const text = decodeText(input, limits);
  const header = findCsvHeader(text, options);
  if (!header) throw invalidCsv(CSV_HEADER_RULE);
  const records = new PackCollector(input.length, options);
  new TableReader(text, header, records, limits, options).read();
  return records.pack;
}
