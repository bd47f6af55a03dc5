import type { Pack } from '../../record.js';
import type { CostModel } from '../costs/cost-model.js';
import type { Reading } from '../readings.js';
import { oldestFirst, type Change, type Search } from '../search.js';
import { Shortlist, type Ranked } from './shortlist.js';
import type { StringChannel, StringField, Text } from './string-channels.js';
import { StringLabel, type Ledger } from './string-label.js';
import { emptyTable } from './string-table.js';

/** The combinations of bases that stay in the search, for each unit of its width. */
const BASES_PER_WIDTH = 10;

interface Path {
  readonly ledger: Ledger;
  /** For each channel. The latest change holds the base in force. */
  readonly changes: (Change<Text> | undefined)[];
}

/** A path that keeps its base, or sets `base`. It is built only if it makes a shortlist. */
interface Move extends Ranked {
  readonly from: Path;
  readonly base: Text | undefined;
}

/** One label of a record. */
interface Stage {
  readonly label: string;
  readonly prices: StringLabel;
  readonly channel: number;
  readonly isBase: boolean;
}

/**
 * A beam search over the bases of one or more channels. The cost of a string depends on all that
 * were written before it, so each path carries its own string table, and `width` paths with
 * different tables are kept for each base.
 */
export class StringSearch implements Search {
  readonly #channels: StringChannel[];
  readonly #readings: Reading[];
  readonly #width: number;
  /** In the order of EXI's attributes, which is alphabetical. */
  readonly #stages: Stage[] = [];
  #start = 0;
  #paths: Path[] = [];
  /** For each length of the pack, its best changes. */
  #best: Path['changes'][] = [];

  constructor(channels: StringChannel[], readings: Reading[], width: number, model: CostModel) {
    this.#channels = channels;
    this.#readings = readings;
    this.#width = width;
    channels.forEach(({ label, baseLabel }, channel) => {
      for (const name of baseLabel ? [baseLabel, label] : [label]) {
        const prices = new StringLabel(name, this.#stages.length, model);
        this.#stages.push({ label: name, prices, channel, isBase: name === baseLabel });
      }
    });
    this.#stages.sort((a, b) => (a.label < b.label ? -1 : 1));
    if (model.hit) for (const stage of this.#stages) this.#countChances(stage);
  }

  restart(start: number): void {
    const table = emptyTable(this.#stages.length);
    const ledger = { bits: 0, amortised: 0, signature: 0, table, labelsUsed: 0 };
    const changes = this.#channels.map(() => undefined);
    this.#start = start;
    this.#paths = [{ ledger, changes }];
    this.#best = [changes];
  }

  advance(position: number): void {
    for (const stage of this.#stages) {
      this.#paths = stage.isBase
        ? this.#chooseBases(stage, position)
        : this.#writeRests(stage, position);
    }
    this.#best.push(least(this.#paths, 'bits').changes);
  }

  write(records: Pack): void {
    this.#channels.forEach(({ label, baseLabel }, channel) => {
      if (!baseLabel) return;
      const changes = oldestFirst(this.#best[records.length][channel]);
      let base: Text | undefined;
      let next = 0;
      records.forEach((record, index) => {
        const position = this.#start + index;
        if (changes[next]?.position === position) {
          base = changes[next++].base;
          record[baseLabel] = base.value;
        }
        record[label] = restUnder(base, this.#field(channel, position))?.value;
      });
    });
  }

  #field(channel: number, position: number): StringField {
    return this.#channels[channel].fields[this.#readings[position].index];
  }

  /** A base is written at most once for each run of readings that it serves. */
  #countChances({ prices, channel, isBase }: Stage): void {
    let earlier: StringField | undefined;
    for (let position = 0; position < this.#readings.length; position++) {
      const field = this.#field(channel, position);
      if (!isBase && field.whole) prices.expect(field.whole);
      for (const { base, rest } of field.splits) {
        if (isBase && !(earlier && serves(base, earlier))) prices.expect(base);
        else if (!isBase && rest && rest !== field.whole) prices.expect(rest);
      }
      earlier = field;
    }
  }

  #chooseBases({ prices, channel }: Stage, position: number): Path[] {
    const field = this.#field(channel, position);
    const shortlists = new Map<number | string, Shortlist<Move>>();
    const offer = (move: Move, base: Text | undefined) => {
      const key = basesKey(move.from, channel, base);
      let shortlist = shortlists.get(key);
      if (!shortlist) shortlists.set(key, (shortlist = new Shortlist(this.#width)));
      shortlist.offer(move);
    };

    for (const from of this.#paths) {
      const base = from.changes[channel]?.base;
      if (base && !field.overridesBase && !serves(base, field)) continue;
      const { bits, amortised, signature } = from.ledger;
      offer({ bits, amortised, signature, from, base: undefined }, base);
    }
    const sources = this.#width > 1 ? this.#paths : leaders(this.#paths);
    for (const { base } of field.splits) {
      const amortisedBits = prices.amortisedBits(base);
      for (const from of sources) {
        if ((from.changes[channel]?.base.value ?? '') === base.value) continue;
        const bits = from.ledger.bits + prices.bits(from.ledger, base);
        const amortised = from.ledger.amortised + amortisedBits;
        offer(
          { bits, amortised, signature: prices.signature(from.ledger, base), from, base },
          base,
        );
      }
    }

    const paths: Path[] = [];
    for (const shortlist of this.#mostPromising([...shortlists.values()])) {
      for (const { from, base } of shortlist.entries()) {
        if (!base) paths.push(from);
        else {
          const changes = from.changes.slice();
          changes[channel] = { position, base, previous: changes[channel] };
          paths.push({ ledger: prices.write(from.ledger, base), changes });
        }
      }
    }
    return paths;
  }

  #mostPromising(shortlists: Shortlist<Move>[]): Shortlist<Move>[] {
    const room = BASES_PER_WIDTH * this.#width;
    if (shortlists.length <= room) return shortlists;
    // The first holds the path without bases, which suits any reading that may come.
    const [plain, ...others] = shortlists;
    return [plain, ...others.sort((a, b) => a.bits - b.bits).slice(0, room)];
  }

  #writeRests({ prices, channel }: Stage, position: number): Path[] {
    const field = this.#field(channel, position);
    return this.#paths.map((path) => {
      const rest = restUnder(path.changes[channel]?.base, field);
      return rest ? { ledger: prices.write(path.ledger, rest), changes: path.changes } : path;
    });
  }
}

function least(paths: Path[], cost: 'bits' | 'amortised'): Path {
  return paths.reduce((a, b) => (b.ledger[cost] < a.ledger[cost] ? b : a));
}

/** The narrowest search changes the base only on these paths. */
function leaders(paths: Path[]): Path[] {
  const cheapest = least(paths, 'bits');
  const patient = least(paths, 'amortised');
  return patient === cheapest ? [cheapest] : [cheapest, patient];
}

function serves(base: Text, field: StringField): boolean {
  return field.splits.some((split) => split.base === base);
}

function restUnder(base: Text | undefined, field: StringField): Text | undefined {
  const split = field.splits.find((split) => split.base === base);
  return split ? split.rest : field.whole;
}

/** Tells apart the bases that a path has in force once `channel` has `base`. */
function basesKey({ changes }: Path, channel: number, base: Text | undefined): number | string {
  if (changes.length === 1) return base?.id ?? 0;
  return changes.map((change, index) => (index === channel ? base : change?.base)?.id).join();
}
