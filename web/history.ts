const MAX_STATES = 1000;

/** The states that Undo and Redo step through. */
export class History<State> {
  private readonly states: State[];
  private place = 0;
  private run: string | undefined;

  constructor(first: State) {
    this.states = [first];
  }

  get current(): State {
    return this.states[this.place];
  }

  /** Changes the current state without making a step. */
  set current(state: State) {
    this.states[this.place] = state;
  }

  /** Changes of the same `run`, such as the keys of one piece of typing, make one step. */
  add(state: State, run?: string): void {
    const { states } = this;
    if (run === undefined || run !== this.run) {
      // What was undone stays within reach of Undo, where most editors would drop it.
      if (this.canStep(1)) states.push(this.current);
      states.push(state);
      states.splice(0, states.length - MAX_STATES);
      this.place = states.length - 1;
    }
    this.current = state;
    this.run = run;
  }

  canStep(direction: -1 | 1): boolean {
    return this.place + direction in this.states;
  }

  step(direction: -1 | 1): State {
    this.place += direction;
    this.run = undefined;
    return this.current;
  }
}
