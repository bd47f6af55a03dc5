/** Turns the times of all rounds into ratios and tables. */

export const DIRECTIONS = ['encode', 'decode'];

export function spread(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, min: sorted[0], max: sorted.at(-1) };
}

export function describeRatio({ median, min, max }) {
  return `${median.toFixed(2)} (${min.toFixed(2)} to ${max.toFixed(2)})`;
}

function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/**
 * `times[direction][workload][round]` is in seconds. A ratio is a contender's time over that of
 * the first contender in the same round, as the geometric mean of the workloads.
 */
export function summarise(contenders) {
  return contenders.map(({ name, sizes, times }) => {
    const summary = { name, sizes };
    for (const direction of DIRECTIONS) {
      const own = times[direction];
      const base = contenders[0].times[direction];
      const ratios = own[0].map((_, round) =>
        geometricMean(own.map((rounds, workload) => rounds[round] / base[workload][round])),
      );
      const microseconds = own.map((rounds) => spread(rounds).median * 1e6);
      summary[direction] = { microseconds, ratio: spread(ratios) };
    }
    return summary;
  });
}

export function table(rows, textColumns = 1) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell, column) => cell[column < textColumns ? 'padEnd' : 'padStart'](widths[column]);
  return rows.map((row) => row.map(pad).join('   ')).join('\n');
}

export function formatTables(workloads, summaries) {
  const sizes = table([
    ['Bytes', ...workloads],
    ...summaries.map(({ name, sizes }) => [name, ...sizes.map(String)]),
  ]);
  const speeds = DIRECTIONS.map((direction) =>
    table([
      [`Microseconds to ${direction}`, ...workloads, `time / ${summaries[0].name} (range)`],
      ...summaries.map(({ name, [direction]: { microseconds, ratio } }) => [
        name,
        ...microseconds.map((time) => time.toFixed(time < 100 ? 2 : 0)),
        describeRatio(ratio),
      ]),
    ]),
  );
  return [sizes, ...speeds].join('\n\n');
}
