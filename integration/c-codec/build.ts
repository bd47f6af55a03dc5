/** Builds and runs programs around generated C codecs, for the tests and the benchmark. */
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { generateC } from '../../src/codegen/c/generate.js';
import { buildModel } from '../../src/codegen/model/build.js';

export const HERE = fileURLToPath(new URL('.', import.meta.url));

export const WARNINGS = ['-Wall', '-Wextra', '-Wconversion', '-Wshadow', '-pedantic', '-Werror'];
export const SANITIZERS = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
export const CORTEX_M4 = ['-mcpu=cortex-m4', '-mthumb', '-Os'];
export const DROP_UNUSED = ['-ffunction-sections', '-fdata-sections', '-Wl,--gc-sections'];

const bareArm = (flags, emulator) => ({
  compiler: ['arm-none-eabi-gcc', ...flags, '-nostdlib'],
  libraries: flags.includes('-mcpu=cortex-m0') ? ['-lgcc'] : [],
  runner: [emulator],
});
export const MACHINES = {
  sanitizers: { compiler: ['gcc', ...SANITIZERS] },
  'gcc -O0': { compiler: ['gcc', '-O0'] },
  'gcc -O2': { compiler: ['gcc', '-O2'] },
  'clang -O2': { compiler: ['clang', '-O2'] },
  'Cortex-M4': bareArm(CORTEX_M4, 'qemu-arm'),
  'Cortex-M0': bareArm(['-mcpu=cortex-m0', '-mthumb', '-Os'], 'qemu-arm'),
  'big-endian ARM': bareArm(['-mcpu=cortex-a15', '-mbig-endian', '-O1'], 'qemu-armeb'),
  AVR: {
    compiler: ['avr-gcc', '-mmcu=atmega1284p', '-Os', ...DROP_UNUSED],
    runner: ['simavr', '-m', 'atmega1284p', '-f', '16000000'],
  },
};

interface Stream {
  name: string;
  hex: string;
  fragment?: boolean;
}

/** A temporary folder with codecs in it. */
export class Project {
  readonly folder = mkdtempSync(join(tmpdir(), 'exi-c-'));
  private readonly codecs: { name: string; header: string; hasVectors: boolean }[] = [];

  /** Streams for `check`, each with the stream of its members. */
  readonly deviants: (Stream & { members: string })[] = [];

  remove(): void {
    rmSync(this.folder, { recursive: true });
  }

  write(file: string, content: string | Uint8Array): void {
    writeFileSync(join(this.folder, file), content);
  }

  add(name: string, options, { roots = undefined, ...more } = {}): void {
    const files = generateC(buildModel(options, roots), { name, ...more });
    for (const file of files) this.write(file.name, file.text);
    this.codecs.push({
      name,
      header: files[0].text,
      hasVectors: files.some((file) => file.name.includes('_vectors.')),
    });
  }

  get coderSources(): string[] {
    return readdirSync(this.folder).filter((file) => /^exi_.*\.c$/.test(file));
  }

  /** Throws unless the tool succeeds. */
  async run(command: (string | string[])[], input = '') {
    const [tool, ...args] = command.flat();
    // Nothing here has a heap to leak, and the leak checker does not run in every container.
    const env = { ...process.env, ASAN_OPTIONS: 'detect_leaks=0' };
    const running = promisify(execFile)(tool, args, { cwd: this.folder, env, maxBuffer: 2 ** 28 });
    running.child.stdin!.on('error', () => {}).end(input);
    return running.catch(({ code, signal, stdout, stderr }) => {
      if (code === 'ENOENT') throw new Error(`${tool} is missing; .ci/run lists the packages`);
      throw new Error(
        `${tool} ended with ${code ?? signal}: ${stderr.slice(-4000)}${stdout.slice(-1000)}`,
      );
    });
  }

  /** Links `main`, a file of this folder, with every codec. One unit for those compiles fastest. */
  private async link(main: string, compiler: string[], libraries: string[] = []) {
    const lines = this.codecs.map(({ name, header, hasVectors }) => {
      const macro = (word) => (header.includes(`_${word} `) ? `${name.toUpperCase()}_${word}` : 0);
      const vectors = hasVectors ? `${name.toUpperCase()}_VECTOR_COUNT, ${name}_nth` : '0, NULL';
      const limits = ['STACK_SIZE', 'MAX_SIZE', 'MAX_ARENA'].map(macro);
      return {
        source: `#include "${name}.c"
DEFINE_ROOT(${name}, document, ) DEFINE_ROOT(${name}, fragment, _fragment)
${hasVectors ? `#include "${name}_vectors.c"\nDEFINE_VECTORS(${name})` : ''}`,
        entry: `{"${name}", ROOT(${name}, document), ROOT(${name}, fragment), FAULT_MEMBER(${name}), ${limits}, ${vectors}}`,
      };
    });
    const array = (hex) => `(const uint8_t[]){${hex.replace(/../g, '0x$&,')}}`;
    const deviants = this.deviants.map(({ name, hex, members }) => {
      const sizes = [hex, members].map(({ length }) => length / 2);
      return `{codecs + ${this.indexOf(name)}, ${[hex, members].map(array)}, ${sizes}},\n`;
    });
    this.write(
      'codecs.c',
      `#include "codec.h"
${lines.map(({ source }) => source).join('\n')}
const codec codecs[] = {${lines.map(({ entry }) => entry).join(',\n')}};
const deviant deviants[] = {${deviants.join('')}{NULL, NULL, NULL, 0, 0}};
const size_t codec_count = ${lines.length};\n`,
    );
    const sources = [join(HERE, main), 'codecs.c', ...this.coderSources];
    const flags = ['-std=c99', ...WARNINGS, '-I.', `-I${HERE}`];
    await this.run([compiler, flags, sources, libraries, '-o', 'program']);
    return './program';
  }

  /** The result for each vector of each codec. `fault` is empty if all is well. */
  async check(machine: keyof typeof MACHINES, flags: string[] = []) {
    const { compiler, libraries, runner = [] } = MACHINES[machine];
    const program = await this.link('check.c', [...compiler, ...flags], libraries);
    const { stdout, stderr } = await this.run([runner, program]);
    return [...(stdout + stderr).matchAll(/<(\w+)\|(\d+)\|(.*?)\|(\d+)\|(\d+)>/g)].map(
      ([, name, index, fault, stack, limit]) => ({
        name,
        index: +index,
        fault,
        stack: +stack,
        limit: +limit,
      }),
    );
  }

  /** Builds a program that decodes streams and encodes them again. */
  async recoder(compiler = MACHINES.sanitizers.compiler) {
    const program = await this.link('recode.c', compiler);
    return async (streams: Stream[], runner: string[] = []) => {
      const input = streams.map(({ name, hex, fragment = false }) => {
        return `${this.indexOf(name)} ${+fragment} ${hex}.\n`;
      });
      const { stdout } = await this.run([runner, program], input.join(''));
      const lines = stdout.split('\n').slice(0, -1);
      return lines.map((line) => {
        const [decoded, checked, encoded, memory, byte, member, hex] = line
          .split(' ')
          .map((word) => word.replace(/^EXI_/, ''));
        return { decoded, checked, encoded, memory: +memory, byte: +byte, member, hex };
      });
    };
  }

  /** Builds the libFuzzer program, and gives it `streams` to start from. */
  async fuzzer(streams: Stream[]): Promise<string[]> {
    mkdirSync(join(this.folder, 'corpus'));
    streams.forEach(({ name, hex, fragment = false }, at) => {
      const choice = this.indexOf(name) + (fragment ? 0x80 : 0);
      this.write(`corpus/${at}`, Buffer.concat([Buffer.of(choice, 0xff), Buffer.from(hex, 'hex')]));
    });
    const compiler = ['clang', '-O1', '-g', '-fsanitize=fuzzer', ...SANITIZERS];
    return [await this.link('fuzz.c', compiler), 'corpus'];
  }

  private indexOf(name: string): number {
    return this.codecs.findIndex((codec) => codec.name === name);
  }

  /** What a linked program takes of flash and of static RAM. */
  async flash(sizeTool: string, program: string) {
    const { stdout } = await this.run([sizeTool, program]);
    const [text, data, bss] = stdout.split('\n')[1].trim().split(/\s+/).map(Number);
    return { flash: text + data, ram: data + bss };
  }
}
