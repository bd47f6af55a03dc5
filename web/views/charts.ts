import uPlot from 'uplot';
import { byId, element } from '../dom.js';
import type { Plot, Readings } from '../messages.js';

const HEIGHT = 112;
const FONT = '11px system-ui, sans-serif';
/** With more points than this, their markers would hide the line. */
const MAX_MARKED_POINTS = 60;
const SECONDS_AROUND_ONE_TIME = 30;
const DAY = 86_400;
/** Seconds between ticks. In UTC, their multiples fall on round times. */
const TIME_STEPS = [
  ...[0.001, 0.01, 0.1, 0.2, 0.5],
  ...[1, 60].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((hours) => hours * 3600),
  ...[1, 10, 100, 1000, 10_000].flatMap((days) => [1, 2, 5].map((count) => count * days * DAY)),
];
const DIGIT_WIDTH = 7;

function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** SenML's times reach far beyond those of `Date`. */
function isoTime(seconds: number, from = 0, to = 19): string {
  const date = new Date(seconds * 1000);
  const year = date.getUTCFullYear();
  if (!(year >= 0 && year <= 9999)) return `${seconds} s`;
  return date.toISOString().slice(from, to).replace('T', ' ');
}

function timeLabels(ticks: number[], step: number): string[] {
  const [from, to] = step >= DAY ? [0, 10] : [11, step >= 60 ? 16 : step >= 1 ? 19 : 23];
  return ticks.map((tick) => isoTime(tick, from, to));
}

function valueLabel(value: number): string {
  const rounded = Number(value.toPrecision(12));
  const exponential = rounded.toExponential();
  return String(rounded).length > exponential.length + 2 ? exponential : String(rounded);
}

function axisWidth(_: uPlot, labels: string[] | null): number {
  return (Math.max(3, ...(labels ?? []).map(({ length }) => length)) + 1) * DIGIT_WIDTH;
}

function valueRange(min: number, max: number): uPlot.Range.MinMax {
  // The floor keeps ticks apart where doubles are too coarse to step between them.
  const margin = Math.max((max - min) / 8 || Math.abs(max) / 20 || 1, Math.abs(max) * 1e-10);
  return [Math.max(min - margin, -Number.MAX_VALUE), Math.min(max + margin, Number.MAX_VALUE)];
}

function optionsFor({ times, series }: Plot, width: number): uPlot.Options {
  const lines = { stroke: colour('line'), width: 1 };
  const axis = { stroke: colour('muted'), font: FONT, grid: lines, ticks: { show: false } };
  const [first, last] = [times[0], times.at(-1)!];
  const margin = Math.max((last - first) / 25 || SECONDS_AROUND_ONE_TIME, Math.abs(last) * 1e-12);
  return {
    width,
    height: HEIGHT,
    padding: [8, 26, 0, 0],
    cursor: { y: false, drag: { x: false } },
    scales: {
      x: { time: false, range: [first - margin, last + margin] },
      y: { range: (_, min, max) => valueRange(min, max) },
    },
    axes: [
      {
        ...axis,
        size: 22,
        space: last - first > DAY || last - first < 3 ? 84 : 62,
        incrs: TIME_STEPS,
        values: (_, ticks, _a, _s, step) => timeLabels(ticks, step),
      },
      { ...axis, size: axisWidth, space: 24, values: (_, ticks) => ticks.map(valueLabel) },
    ],
    series: [
      { label: 'UTC', value: (_, time) => isoTime(time ?? first) },
      ...series.map(({ name }, index) => {
        const stroke = colour(`series-${index + 1}`);
        const isSparse = series[index].values.filter(Number.isFinite).length <= MAX_MARKED_POINTS;
        return {
          label: name,
          stroke,
          width: 1.5,
          spanGaps: true,
          points: { show: isSparse, size: 6, fill: stroke },
          value: (_: uPlot, value: number | null) => String(value ?? ''),
        };
      }),
    ],
  };
}

function describePlot({ unit, times, series }: Plot): string {
  const names = series.map(({ name }) => name).join(', ');
  return `${names} in ${unit}, from ${isoTime(times[0])} to ${isoTime(times.at(-1)!)} UTC`;
}

function noteFor(readings: Readings | undefined): string {
  if (!readings) return 'The pack is plotted once it is valid.';
  if (readings.plots.length === 0) return 'This pack has no numbers to plot.';
  return readings.omitted > 0 ? `Not plotted: ${readings.omitted} more series.` : '';
}

/** A small chart for each unit. A canvas follows no style sheet, so changes draw it again. */
export class Charts {
  private readonly container = byId('charts');
  private plots: Plot[] = [];
  private charts: uPlot[] = [];
  private width = 0;

  constructor() {
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.draw());
    addEventListener('resize', () => this.container.clientWidth !== this.width && this.draw());
  }

  show(readings: Readings | undefined): void {
    this.plots = readings?.plots ?? [];
    byId('charts-note').textContent = noteFor(readings);
    this.draw();
  }

  private draw(): void {
    for (const chart of this.charts) chart.destroy();
    const figures = this.plots.map((plot) => {
      const figure = element('figure', '', element('figcaption', '', plot.unit));
      figure.setAttribute('aria-label', describePlot(plot));
      return figure;
    });
    this.container.replaceChildren(...figures);
    this.width = this.container.clientWidth;
    this.charts = this.plots.map((plot, index) => {
      const data: uPlot.AlignedData = [plot.times, ...plot.series.map(({ values }) => values)];
      return new uPlot(optionsFor(plot, figures[index].clientWidth), data, figures[index]);
    });
  }
}
