/** Resolved records as plots, one for each unit. */

import { oneLine } from '../../src/inspect/wording.js';
import type { ResolvedRecord } from '../../src/senml/rules/resolve.js';
import type { Plot, Readings } from '../messages.js';

const MAX_PLOTS = 6;
const MAX_SERIES = 6;
const MAX_NAME = 36;

function readingOf({ v, s, vb, u }: ResolvedRecord): { unit: string; value: number } | undefined {
  if (v !== undefined) return { unit: u ?? 'no unit', value: v };
  if (s !== undefined) return { unit: u === undefined ? 'sum' : `sum of ${u}`, value: s };
  return vb === undefined ? undefined : { unit: 'true or false', value: Number(vb) };
}

/** Names share their start, so it is the end that tells them apart. */
function shortName(name: string): string {
  return oneLine(name.length > MAX_NAME ? `…${name.slice(1 - MAX_NAME)}` : name);
}

/** A second reading of one name at one time gets a column of its own. */
function addPoint({ times }: Plot, values: (number | undefined)[], time: number, value: number) {
  if (times.at(-1) !== time || values[times.length - 1] !== undefined) times.push(time);
  while (values.length < times.length - 1) values.push(undefined);
  values.push(value);
}

/** `records` are in time order. */
export function readingsOf(records: readonly ResolvedRecord[]): Readings {
  const byUnit = new Map<string, Plot>();
  const omitted = new Set<string>();
  for (const record of records) {
    const reading = readingOf(record);
    if (!reading) continue;
    const { unit, value } = reading;
    if (!byUnit.has(unit) && byUnit.size < MAX_PLOTS) {
      byUnit.set(unit, { unit: oneLine(unit, MAX_NAME), times: [], series: [] });
    }
    const plot = byUnit.get(unit);
    let series = plot?.series.find(({ name }) => name === record.n);
    if (!series && plot && plot.series.length < MAX_SERIES) {
      plot.series.push((series = { name: record.n, values: [] }));
    }
    if (series) addPoint(plot!, series.values, record.t, value);
    else omitted.add(JSON.stringify([unit, record.n]));
  }
  const plots = [...byUnit.values()];
  for (const { times, series } of plots) {
    for (const each of series) {
      each.name = shortName(each.name);
      while (each.values.length < times.length) each.values.push(undefined);
    }
  }
  return { plots, omitted: omitted.size };
}
