export interface Ranked {
  readonly bits: number;
  /** The cost if each string's spelling were shared among all the records that could use it. */
  readonly amortised: number;
  /** Equal for entries with the same future, of which only the cheaper matters. */
  readonly signature: number;
}

/**
 * The `width` cheapest entries, and the one with the least amortised cost. The latter has often
 * just paid to spell a string that later records will get cheaply, and would lose until then.
 */
export class Shortlist<Entry extends Ranked> {
  readonly #width: number;
  readonly #cheapest: Entry[] = [];
  #patient: Entry | undefined;

  constructor(width: number) {
    this.#width = width;
  }

  get bits(): number {
    return this.#cheapest[0].bits;
  }

  offer(entry: Entry): void {
    if (!this.#patient || entry.amortised < this.#patient.amortised) this.#patient = entry;
    const cheapest = this.#cheapest;
    const twin = cheapest.findIndex(({ signature }) => signature === entry.signature);
    let place = twin >= 0 ? twin : Math.min(cheapest.length, this.#width - 1);
    if (place < cheapest.length && cheapest[place].bits <= entry.bits) return;
    for (; place > 0 && cheapest[place - 1].bits > entry.bits; place--) {
      cheapest[place] = cheapest[place - 1];
    }
    cheapest[place] = entry;
  }

  entries(): Entry[] {
    const patient = this.#patient;
    if (!patient || this.#cheapest.includes(patient)) return this.#cheapest;
    return [...this.#cheapest, patient];
  }
}
