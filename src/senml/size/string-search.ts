import type { Pack } from '../record.js';
import type { Order } from './readings.js';
import {
  NEEDS_NO_BASE,
  type StringChannel,
  type StringField,
  type Text,
} from './string-channels.js';
import { emptyTable, StringLabel, type Cost, type Ledger } from './string-costs.js';
import type { CostModel } from './target.js';

/** The combinations of bases that stay in the search, for each unit of its width. */
const BASES_PER_WIDTH = 10;

/** Where a base is set, counted from the start of the pack, and the change before that. */
interface Change {
  readonly at: number;
  readonly base: Text;
  readonly previous: Change | undefined;
}

/** For each channel. The latest change holds the base in force. */
type Changes = readonly (Change | undefined)[];

interface Path extends Ledger {
  changes: Changes;
  /** A base that has been paid for. It is set only if the path makes a shortlist. */
  newBase: Text | undefined;
  isNewEntry: boolean;
}

/** Field by field, so that all paths have one shape. */
function copy(path: Ledger & { changes: Changes }): Path {
  return {
    bits: path.bits,
    amortised: path.amortised,
    signature: path.signature,
    table: path.table,
    labelsUsed: path.labelsUsed,
    changes: path.changes,
    newBase: undefined,
    isNewEntry: false,
  };
}

/** One label of a record. */
interface Stage {
  readonly label: string;
  readonly prices: StringLabel;
  readonly channel: number;
  readonly isBase: boolean;
}

/**
 * Of the paths with the same bases, the `width` cheapest and the one with the least amortised cost.
 * That one has often just paid to spell a string that later records will get cheaply.
 */
class Shortlist {
  readonly cheapest: Path[];
  patient: Path;

  constructor(
    readonly key: number | string,
    first: Path,
  ) {
    this.cheapest = [first];
    this.patient = first;
  }

  offer(path: Path, width: number): void {
    if (path.amortised < this.patient.amortised) this.patient = path;
    const { cheapest } = this;
    let place = 0;
    while (place < cheapest.length && cheapest[place].signature !== path.signature) place++;
    if (place === cheapest.length) place = Math.min(place, width - 1);
    if (place < cheapest.length && cheapest[place].bits <= path.bits) return;
    for (; place > 0 && cheapest[place - 1].bits > path.bits; place--) {
      cheapest[place] = cheapest[place - 1];
    }
    cheapest[place] = path;
  }
}

/**
 * A beam search over the bases of one or more channels. The cost of a string depends on all that
 * were written before it, so each path carries its own string table, and `width` paths with
 * different tables are kept for each base.
 */
export class StringSearch {
  /** In the order of EXI's attributes, which is alphabetical. */
  private readonly stages: Stage[] = [];
  private readonly emptyPath: Ledger & { changes: Changes };
  private lastWithoutBase: number | undefined;
  private start = 0;
  private paths: Path[] = [];
  /** For each length of the pack, its best changes. */
  private readonly best: Changes[] = [[]];

  constructor(
    private readonly channels: StringChannel[],
    private readonly order: Order,
    private readonly width: number,
    model: CostModel,
  ) {
    const { stages } = this;
    channels.forEach(({ label, baseLabel }, channel) => {
      for (const name of baseLabel ? [baseLabel, label] : [label]) {
        const prices = new StringLabel(name, stages.length, model);
        stages.push({ label: name, prices, channel, isBase: name === baseLabel });
      }
    });
    if (channels.length > 1) stages.sort((a, b) => (a.label < b.label ? -1 : 1));
    if (model.hit) for (const stage of stages) this.countChances(stage);
    const table = emptyTable(stages.length);
    const changes = channels.map(() => undefined);
    this.emptyPath = { bits: 0, amortised: 0, signature: 0, table, labelsUsed: 0, changes };
  }

  restart(start: number): void {
    this.start = start;
    this.paths = [copy(this.emptyPath)];
  }

  advance(position: number): void {
    for (const stage of this.stages) {
      if (stage.isBase) this.chooseBases(stage, position);
      else this.writeRests(stage, position);
    }
    this.best[position - this.start + 1] = cheapestOf(this.paths).changes;
  }

  /** As part of one pack of the whole order, where a later reading may rule out any base here. */
  least(cost: Cost): number {
    const { channels, order } = this;
    if (this.lastWithoutBase === undefined) {
      let last = order.length - 1;
      while (last >= 0 && channels[0].fields[order[last]] !== NEEDS_NO_BASE) last--;
      this.lastWithoutBase = last;
    }
    const isBaseBarred = this.start > 0 && this.start < this.lastWithoutBase;
    const paths = this.paths.filter(({ changes }) => !(isBaseBarred && changes[0]));
    return Math.min(...paths.map((path) => path[cost]));
  }

  write(records: Pack): void {
    for (let channel = 0; channel < this.channels.length; channel++) {
      const { label, baseLabel } = this.channels[channel];
      if (!baseLabel) continue;
      let change = this.best[records.length][channel];
      for (let at = records.length - 1; at >= 0; at--) {
        const rest = restUnder(change?.base, this.field(channel, this.start + at))?.value;
        records[at][label] = rest;
        if (change?.at !== at) continue;
        records[at][baseLabel] = change.base.value;
        change = change.previous;
      }
    }
  }

  private field(channel: number, position: number): StringField {
    return this.channels[channel].fields[this.order[position]];
  }

  /** A base is written at most once for each run of readings that it serves. */
  private countChances({ prices, channel, isBase }: Stage): void {
    let earlier: StringField | undefined;
    for (let start = 0, end = 0; start < this.order.length; start = end) {
      const field = this.field(channel, start);
      while (end < this.order.length && this.field(channel, end) === field) end++;
      if (!isBase && field.whole) prices.expect(field.whole, end - start);
      for (const { base, rest } of field.splits) {
        if (isBase && !(earlier && splitOf(base, earlier))) prices.expect(base, 1);
        else if (!isBase && rest && rest !== field.whole) prices.expect(rest, end - start);
      }
      earlier = field;
    }
  }

  private chooseBases({ prices, channel }: Stage, position: number): void {
    const field = this.field(channel, position);
    let shortlists: Shortlist[] = [];
    const joint = this.channels.length > 1 ? new Map<string, Shortlist>() : undefined;
    for (const path of this.paths) {
      const base = path.changes[channel]?.base;
      if (base && !field.overridesBase && !splitOf(base, field)) continue;
      this.offer(shortlists, joint, path, channel, base);
    }
    const sources = this.width > 1 ? this.paths : leaders(this.paths);
    for (const { base } of field.splits) {
      for (const from of sources) {
        const old = from.changes[channel]?.base;
        if (old ? old === base : base.value === '') continue;
        const path = copy(from);
        path.newBase = base;
        path.isNewEntry = prices.charge(path, base);
        this.offer(shortlists, joint, path, channel, base);
      }
    }

    const room = BASES_PER_WIDTH * this.width;
    if (shortlists.length > room) {
      // The first holds the path without bases, which suits any reading that may come.
      const others = shortlists.slice(1).sort((a, b) => a.cheapest[0].bits - b.cheapest[0].bits);
      shortlists = [shortlists[0], ...others.slice(0, room)];
    }
    this.paths = [];
    for (const { cheapest, patient } of shortlists) {
      let hasPatient = false;
      for (const path of cheapest) {
        this.paths.push(path);
        hasPatient ||= path === patient;
      }
      if (!hasPatient) this.paths.push(patient);
    }
    for (const path of this.paths) {
      const base = path.newBase;
      if (!base) continue;
      const change = { at: position - this.start, base, previous: path.changes[channel] };
      path.changes = joint
        ? path.changes.map((old, at) => (at === channel ? change : old))
        : [change];
      path.newBase = undefined;
      if (path.isNewEntry) prices.enter(path, base);
    }
  }

  /** Offers a path to the shortlist of the bases that it has once `channel` has `base`. */
  private offer(
    shortlists: Shortlist[],
    joint: Map<string, Shortlist> | undefined,
    path: Path,
    channel: number,
    base: Text | undefined,
  ): void {
    let shortlist: Shortlist | undefined;
    let key: number | string = base ? base.id : 0;
    if (joint) {
      key = path.changes.map((change, at) => (at === channel ? base : change?.base)?.id).join();
      shortlist = joint.get(key);
    } else {
      for (let at = 0; at < shortlists.length; at++) {
        if (shortlists[at].key === key) shortlist = shortlists[at];
      }
    }
    if (shortlist) return shortlist.offer(path, this.width);
    shortlists.push((shortlist = new Shortlist(key, path)));
    joint?.set(key as string, shortlist);
  }

  private writeRests({ prices, channel }: Stage, position: number): void {
    const field = this.field(channel, position);
    for (const path of this.paths) {
      const rest = restUnder(path.changes[channel]?.base, field);
      if (rest && prices.charge(path, rest)) prices.enter(path, rest);
    }
  }
}

function cheapestOf(paths: Path[]): Path {
  let cheapest = paths[0];
  for (const path of paths) if (path.bits < cheapest.bits) cheapest = path;
  return cheapest;
}

/** The narrowest search changes the base only on these paths. */
function leaders(paths: Path[]): Path[] {
  const cheapest = cheapestOf(paths);
  let patient = paths[0];
  for (const path of paths) if (path.amortised < patient.amortised) patient = path;
  return patient === cheapest ? [cheapest] : [cheapest, patient];
}

function splitOf(base: Text | undefined, { splits }: StringField) {
  for (let at = 0; at < splits.length; at++) if (splits[at].base === base) return splits[at];
  return undefined;
}

function restUnder(base: Text | undefined, field: StringField): Text | undefined {
  const split = splitOf(base, field);
  return split ? split.rest : field.whole;
}
