import { CAUSES, type Cause } from './refusal.js';

const WRITE_BOUNDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60];

type Sample = [suffix: string, value: number];

function family(name: string, type: string, help: string, samples: number | Sample[]): string {
  const full = `exi_gateway_${name}`;
  const all: Sample[] = typeof samples === 'number' ? [['', samples]] : samples;
  const lines = all.map(([suffix, value]) => `${full}${suffix} ${value}\n`);
  return `# HELP ${full} ${help}\n# TYPE ${full} ${type}\n${lines.join('')}`;
}

/** Counts what the gateway does. Nothing that a sender supplies becomes a label. */
export class Metrics {
  packs = 0;
  records = 0;
  retransmissions = 0;
  challenges = 0;
  private readonly refusals = new Map(Object.keys(CAUSES).map((cause) => [cause, 0]));
  private readonly writes = [...WRITE_BOUNDS, Infinity].map((bound) => ({ bound, count: 0 }));
  private writeSeconds = 0;

  countRefusal(cause: Cause): void {
    this.refusals.set(cause, this.refusals.get(cause)! + 1);
  }

  countWrite(seconds: number): void {
    this.writeSeconds += seconds;
    for (const bucket of this.writes) if (seconds <= bucket.bound) bucket.count++;
  }

  /** Prometheus's text format, version 0.0.4. */
  render(queueDepth: number, isHealthy: boolean): string {
    const refusals = [...this.refusals].map(([cause, n]): Sample => [`{cause="${cause}"}`, n]);
    const buckets = this.writes.map(({ bound, count }): Sample => {
      return [`_bucket{le="${bound === Infinity ? '+Inf' : bound}"}`, count];
    });
    return [
      family('packs_total', 'counter', 'Packs acknowledged.', this.packs),
      family('records_total', 'counter', 'Records written.', this.records),
      family('refusals_total', 'counter', 'Requests refused.', refusals),
      family('retransmissions_total', 'counter', 'Repeated datagrams.', this.retransmissions),
      family('challenges_total', 'counter', 'Echo options sent.', this.challenges),
      family('queue_depth', 'gauge', 'Packs that wait for the output.', queueDepth),
      family('healthy', 'gauge', '1 if /health answers 200.', Number(isHealthy)),
      family('write_seconds', 'histogram', 'How long the output took for a pack.', [
        ...buckets,
        ['_sum', this.writeSeconds],
        ['_count', this.writes.at(-1)!.count],
      ]),
    ].join('');
  }
}
