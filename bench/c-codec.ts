/** Flash, memory and instructions of the C codecs for charging messages. Reads ../shared. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readChargingMessages } from '../conformance/support/v2g.js';
import { CORTEX_M4, DROP_UNUSED, Project } from '../integration/c-codec/build.js';

const PROTOCOLS = { 'ISO 15118-2': 'iso2', 'DIN 70121': 'din' };

/** The document's encoder and decoder, and all that they reach. */
async function flashOf(project: Project, name: string): Promise<number> {
  const keep = [`-Wl,--entry=${name}_encode`, `-Wl,--undefined=${name}_decode`];
  const library = ['--specs=nano.specs', '-nostartfiles'];
  const sources = [`${name}.c`, ...project.coderSources];
  await project.run([
    'arm-none-eabi-gcc',
    CORTEX_M4,
    DROP_UNUSED,
    library,
    keep,
    sources,
    '-o',
    'arm.elf',
  ]);
  return (await project.flash('arm-none-eabi-size', 'arm.elf')).flash;
}

async function measure(name: string): Promise<Record<string, number>> {
  const messages = readChargingMessages().filter(
    ({ id }) => id.startsWith(`${name}-`) && !id.includes('certificate'),
  );
  const project = new Project();
  try {
    project.add(name, messages[0].options);
    const recode = await project.recoder(['gcc', '-O2']);
    const streams = messages.map(({ hex }) => ({ name, hex }));
    const results = await recode(streams);
    if (results.some(({ hex }, at) => hex !== messages[at].hex.toLowerCase())) {
      throw new Error(`${name} does not give the reference bytes`);
    }
    const instructions = async (direction: string) => {
      const collect = `--toggle-collect=${name}_document_${direction}`;
      await recode(streams, [
        'valgrind',
        '--tool=callgrind',
        collect,
        '--callgrind-out-file=counts',
      ]);
      const [, total] = /^summary: (\d+)/m.exec(
        readFileSync(join(project.folder, 'counts'), 'utf8'),
      )!;
      return Math.round(Number(total) / messages.length);
    };
    return {
      Messages: messages.length,
      'Flash on a Cortex-M4, encoder and decoder, bytes': await flashOf(project, name),
      'Struct and arena for the largest message, bytes': Math.max(
        ...results.map(({ memory }) => memory),
      ),
      'Instructions to decode, mean': await instructions('in'),
      'Instructions to encode, mean': await instructions('out'),
    };
  } finally {
    project.remove();
  }
}

const columns = await Promise.all(Object.values(PROTOCOLS).map(measure));
const row = (label: string, cells: string[]) =>
  label.padEnd(50) + cells.map((cell) => cell.padStart(13)).join('');
console.log(row('', Object.keys(PROTOCOLS)));
for (const label of Object.keys(columns[0])) {
  console.log(
    row(
      label,
      columns.map((column) => column[label].toLocaleString('en')),
    ),
  );
}
