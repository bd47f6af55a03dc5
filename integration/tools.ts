import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DEFAULT_LIMITS } from '../src/common/limits.js';
import { DeviceSchema } from '../src/senml/device/device-schema.js';
import { deviceFiles } from '../src/senml/device/generate.js';
import { encoderFiles } from '../src/senml/template/generate.js';
import { readTemplate } from '../src/senml/template/read-template.js';
import { folderWith } from '../test/cli/run.js';

export const STRICT = ['-std=c99', '-Wall', '-Wextra', '-pedantic', '-Werror'];
export const SANITIZERS = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
export const AVR = ['-mmcu=atmega328p', '-Os'];

const PACKAGES =
  'gcc g++ gcc-arm-none-eabi gcc-avr avr-libc simavr libcoap3-bin duktape libxml2-utils';

export function example(file) {
  return readFileSync(new URL(`../examples/sensor/${file}`, import.meta.url), 'utf8');
}

/** A temporary folder in which to write files and run tools. A missing tool fails the test. */
export function workspace() {
  const folder = folderWith();
  const write = (file, content) => writeFileSync(join(folder, file), content);
  return {
    write,
    read: (file) => readFileSync(join(folder, file)),
    /** Also for a template of invalid packs, as most random ones are. */
    generate(template, options) {
      const read = readTemplate(template, DEFAULT_LIMITS);
      const files = options.deviceSchema
        ? deviceFiles(new DeviceSchema(read, options.name), options)
        : encoderFiles(read, options);
      for (const { name, text } of files) write(name, text);
    },
    async run(tool, ...args) {
      // The encoder has no heap to leak, and the leak checker does not run in every container.
      const env = { ...process.env, ASAN_OPTIONS: 'detect_leaks=0' };
      const options = {
        cwd: folder,
        env,
        encoding: 'latin1',
        timeout: 120_000,
        maxBuffer: 2 ** 26,
      };
      try {
        return await promisify(execFile)(tool, args.flat(), options);
      } catch (error) {
        if (error.code !== 'ENOENT') throw error;
        throw new Error(`${tool} is missing; on Debian, install ${PACKAGES}`, { cause: error });
      }
    },
  };
}
