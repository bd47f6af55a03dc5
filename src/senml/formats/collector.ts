import { resolveLimits, type LimitOptions } from '../../common/limits.js';
import { PackBudget } from './exi/pack-budget.js';
import type { Pack, SenmlRecord } from '../record.js';

/** Gathers a pack within the limit on output: one byte of CBOR can ask for a whole object. */
export class PackCollector {
  readonly pack: Pack = [];
  private readonly budget: PackBudget;

  constructor(inputSize: number, options: LimitOptions) {
    this.budget = new PackBudget(inputSize, resolveLimits(options.limits));
  }

  readonly add = (record: SenmlRecord): void => {
    this.countObjects(record);
    this.pack.push(record);
  };

  private countObjects(object: Record<string, unknown>): void {
    this.budget.countRecord();
    for (const key in object) {
      const value = object[key];
      if (typeof value === 'object' && value) this.countObjects(value as Record<string, unknown>);
    }
  }
}
