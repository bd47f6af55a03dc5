/** Draws what `npm run bench -- --json FILE` saved: node bench/chart.js FILE > chart.svg */
import { readFileSync } from 'node:fs';

const WIDTH = 720;
const LABEL_WIDTH = 200;
const BAR = 10;
const ROW = 28;
const TOP = 52;
const COLOURS = { encode: '#0b6bcb', decode: '#e08a00' };

if (process.argv.length !== 3) {
  console.error('Usage: node bench/chart.js FILE > chart.svg');
  process.exit(2);
}
const { groups, machine } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const medians = groups.flatMap(({ rows }) =>
  rows.flatMap((row) => [row.encode.median, row.decode.median]),
);

// The scale is logarithmic, so that half as fast is as long as twice as fast.
const lowest = Math.floor(Math.log2(Math.min(1, ...medians)));
const highest = Math.ceil(Math.log2(Math.max(2, ...medians)));
const x = (ratio) =>
  Math.round(
    LABEL_WIDTH + ((WIDTH - LABEL_WIDTH - 50) * (Math.log2(ratio) - lowest)) / (highest - lowest),
  );
const text = (left, top, words, more = '') =>
  `<text x="${left}" y="${top}"${more}>${words.replace(/[<&]/g, (found) => `&#${found.charCodeAt(0)};`)}</text>`;

const marks = [];
let y = TOP;
for (const { title, rows } of groups) {
  marks.push(text(12, y + 14, title, ' font-weight="bold"'));
  y += 22;
  for (const row of rows) {
    marks.push(text(24, y + 14, `against ${row.against}`));
    Object.entries(COLOURS).forEach(([direction, colour], at) => {
      const { median } = row[direction];
      const [left, right] = [x(Math.min(median, 1)), x(Math.max(median, 1))];
      const top = y + at * (BAR + 1);
      marks.push(
        `<rect x="${left}" y="${top}" width="${Math.max(right - left, 1)}" height="${BAR}" fill="${colour}"/>`,
        text(right + 4, top + 9, median.toFixed(1), ' font-size="10"'),
      );
    });
    y += ROW;
  }
}
const grid = Array.from({ length: highest - lowest + 1 }, (_, at) => 2 ** (lowest + at)).flatMap(
  (ratio) => [
    `<path d="M${x(ratio)} ${TOP}V${y}" stroke="${ratio === 1 ? '#555' : '#ddd'}"/>`,
    text(x(ratio), TOP - 6, `${ratio}×`, ' text-anchor="middle"'),
  ],
);
const legend = Object.entries(COLOURS).map(([direction, colour], at) =>
  text(WIDTH - 150 + at * 70, 22, `■ ${direction}`, ` fill="${colour}"`),
);
const title = 'How many times as fast Exiguous is';
console.log(
  [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 28}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<title>${title}</title><rect width="100%" height="100%" fill="#fff"/>`,
    text(12, 22, title, ' font-size="15" font-weight="bold"'),
    ...legend,
    ...grid,
    ...marks,
    text(12, y + 18, machine, ' font-size="10" fill="#666"'),
    '</svg>',
  ].join('\n'),
);
