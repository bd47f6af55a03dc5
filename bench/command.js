/** The command as a whole process: npm run bench:command -- [--megabytes N] [--rounds N] */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { LEDGER_XSD, ledgerPieces } from './generated-document.js';
import { describeRatio, spread, table } from './report.js';

const { values: flags } = parseArgs({
  options: {
    megabytes: { type: 'string', default: '500' },
    rounds: { type: 'string', default: '41' },
  },
});
const EXI = fileURLToPath(new URL('../dist/bin/exi.js', import.meta.url));
const PACK = new URL('../examples/rfc8428/voltage-and-current.json', import.meta.url);
const BOUNDS = ['--value-partition-capacity', '10000', '--value-max-length', '256'];
const REPORT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

const folder = fs.mkdtempSync(join(tmpdir(), 'exiguous-bench-'));
process.on('exit', () => fs.rmSync(folder, { recursive: true }));

function run(...args) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder });
  assert.equal(status, 0, String(stderr));
  return { stdout, time: performance.now() - start };
}

function peakOf(...args) {
  const kilobytes = Number(run('--import', REPORT_PEAK, EXI, ...args).stdout);
  return ((kilobytes * 1024) / 1e6).toFixed(0);
}

async function digest(name) {
  const hash = createHash('sha256');
  for await (const chunk of fs.createReadStream(join(folder, name))) hash.update(chunk);
  return hash.digest('hex');
}

const ratios = Array.from({ length: Number(flags.rounds) }, () => {
  const { stdout, time } = run(EXI, 'encode', fileURLToPath(PACK));
  assert.equal(stdout.length, 63);
  return time / run('-e', '0').time;
});
console.log(`exi encode of a small pack / node -e 0: ${describeRatio(spread(ratios))}\n`);

fs.writeFileSync(join(folder, 'ledger.xsd'), LEDGER_XSD);
await pipeline(ledgerPieces(flags.megabytes * 1e6), fs.createWriteStream(join(folder, 'in.xml')));
const rows = [[`Peak resident MB for ${flags.megabytes} MB`, 'XML to EXI', 'EXI to XML']];
for (const [name, ...grammar] of [
  ['With its schema', '--schema', 'ledger.xsd'],
  ['Schema-less', '--schemaless'],
]) {
  const options = [...grammar, ...BOUNDS];
  rows.push([
    name,
    peakOf('encode', 'in.xml', '-o', 'out.exi', ...options),
    peakOf('decode', 'out.exi', '-o', 'back.xml', ...options),
  ]);
  run(EXI, 'encode', 'back.xml', '-o', 'again.exi', ...options);
  assert.equal(await digest('again.exi'), await digest('out.exi'));
}
console.log(table(rows));
