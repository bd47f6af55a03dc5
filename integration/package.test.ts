/** The package as users get it: installed outside the checkout, and bundled for a browser. */
import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const ENTRIES = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `exiguous${path.slice(1)}`);
const ORDER_CODEC = ['codegen', '--schema', 'examples/order/order.xsd', '--lang'];
const scratch = mkdtempSync(join(tmpdir(), 'exiguous-package-'));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Resolves to the output, and rejects unless the status is 0. */
async function run(cwd, command, ...args) {
  const PATH = [join(cwd, 'node_modules', '.bin'), process.env.PATH].join(delimiter);
  const options = { cwd, env: { ...process.env, PATH } };
  return (await promisify(execFile)(command, args, options)).stdout;
}

async function npmInstall(project, source) {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "type": "module", "private": true }');
  await run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source);
}

async function install(name, source) {
  const project = join(scratch, name);
  await npmInstall(project, source);
  const examples = join(project, 'node_modules/exiguous/examples');
  cpSync(examples, join(project, 'examples'), { recursive: true });
  return project;
}

/** `start` runs a program in the project. */
async function expectMainJob(start) {
  const pack = 'examples/rfc8428/voltage-and-current.json';
  expect(await start('exi', 'encode', pack, '--hex')).toMatch(/^a0300d84[\da-f]{118}\n$/);
  expect((await start('node', 'examples/round-trip.js')).replace(/\s/g, '')).toContain('a0300d84');
  const back = await start('sh', '-c', `exi encode ${pack} | exi decode`);
  expect(JSON.parse(back)).toEqual(JSON.parse(readFileSync(join(root, pack), 'utf8')));
  const schema = '--schema examples/order/order.xsd';
  const order = `exi encode examples/order/order.xml ${schema} | exi decode ${schema} --indent`;
  expect(await start('sh', '-c', order)).toMatch(/^<[^]*\n {2}</);
}

describe('installed from npm pack', () => {
  let tarball;
  let project;
  beforeAll(async () => {
    // A copy without the prepare script, so that packing does not rebuild under the other tests.
    const copy = join(scratch, 'copy');
    for (const name of [...manifest.files, 'README.md', 'LICENSE']) {
      cpSync(join(root, name), join(copy, name), { recursive: true });
    }
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
    tarball = join(copy, (await run(copy, 'npm', 'pack', '--silent')).trim());
    project = await install('from-tarball', tarball);
  });

  test('does the main job through the library and the command', () =>
    expectMainJob(run.bind(null, project)));

  test.each(ENTRIES)('has the entry point %s', async (entry) => {
    const script = `console.log(Object.keys(await import('${entry}')).length)`;
    expect(Number(await run(project, 'node', '--input-type=module', '-e', script))).toBeGreaterThan(
      0,
    );
  });

  // The command is built under one release of Node, and runs under any.
  test.runIf(process.platform === 'linux').each(['20.0.0', '20.19.0', '22.12.0', '26.15.1'])(
    'does the main job under Node %s',
    async (version) => {
      const folder = join(scratch, `node-${version}`);
      const name = `node-linux-${process.arch}`;
      await npmInstall(folder, `${name}@${version}`);
      const bin = join(folder, 'node_modules', name, 'bin');
      const under = (...args) =>
        run(
          project,
          'env',
          `PATH=${[bin, join(project, 'node_modules/.bin'), process.env.PATH].join(delimiter)}`,
          ...args,
        );
      expect(await under('node', '--version')).toBe(`v${version}\n`);
      await expectMainJob(under);
    },
  );

  test('holds each file that its README and manual link to', () => {
    const home = join(project, 'node_modules/exiguous');
    const pages = readdirSync(join(home, 'docs')).filter((name) => name.endsWith('.md'));
    const links = ['README.md', ...pages.map((name) => `docs/${name}`)].flatMap((page) =>
      [
        ...readFileSync(join(home, page), 'utf8').matchAll(/\]\((?!\w+:)([\w./-]+)(?:#[^)]*)?\)/g),
      ].map(([, target]) => ({ page, target })),
    );
    expect(links.length).toBeGreaterThan(10);
    expect(links.filter(({ page, target }) => !existsSync(join(home, page, '..', target)))).toEqual(
      [],
    );
  });

  test('generates codecs that need nothing from the checkout', async () => {
    const generate = (language) => run(project, 'exi', ...ORDER_CODEC, language, '-o', language);
    await generate('js');
    const schema = '--schema examples/order/order.xsd';
    const hex = await run(
      project,
      'sh',
      '-c',
      `exi encode examples/order/order.xml ${schema} --hex`,
    );
    const script = `import { decode, encode } from './js/order.js';
      console.log(Buffer.from(encode(decode(Buffer.from(process.argv[1], 'hex')))).toString('hex'))`;
    expect(await run(project, 'node', '--input-type=module', '-e', script, hex.trim())).toBe(hex);
    await generate('c');
    expect(await run(project, 'sh', '-c', 'gcc -std=c99 -fsyntax-only c/*.c')).toBe('');
  });

  // docs/codegen.md lists these.
  test.each([
    ['module', '--module nodenext'],
    ['module', '--module esnext --moduleResolution bundler'],
    ['commonjs', '--module node20'],
    ['commonjs', '--module nodenext'],
  ])('has generated TypeScript that runs in a %s project with %s', async (type, settings) => {
    const folder = mkdtempSync(join(project, 'typed-'));
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ type }));
    const use = `import { decode, encode } from './order.js';
      const item = [{ article: 'a', count: 2, price: '1' }];
      console.log(decode(encode({ order: { placed: '2030-01-31', item } })).order.item[0]?.count)`;
    writeFileSync(join(folder, 'use.ts'), use);
    await run(project, 'exi', ...ORDER_CODEC, 'ts', '-o', folder);
    const strict = '--strict --exactOptionalPropertyTypes --noUncheckedIndexedAccess';
    const flags = `${settings} ${strict} --target es2020`.split(' ');
    await run(folder, join(root, 'node_modules/.bin/tsc'), ...flags, 'use.ts');
    expect(await run(folder, 'node', 'use.js')).toBe('2\n');
  });

  test('is clean under publint and are-the-types-wrong', async () => {
    expect(await run(root, 'publint', 'run', tarball, '--strict')).toContain('All good');
    expect(await run(root, 'attw', tarball, '--profile', 'esm-only')).toContain('exiguous/senml');
  });

  test('has types that compile without skipLibCheck', async () => {
    const imports = ENTRIES.map((entry, index) => `export * as entry${index} from '${entry}';`);
    writeFileSync(join(project, 'use.ts'), imports.join('\n'));
    const tsc = join(root, 'node_modules', '.bin', 'tsc');
    expect(await run(project, tsc, '--noEmit', '--strict', '--module', 'nodenext', 'use.ts')).toBe(
      '',
    );
  });

  test('runs the commands and the code of the README', async () => {
    const readme = readFileSync(join(root, 'README.md'), 'utf8');
    // The blocks that start with npm set up the checkout; .ci/run and the tests here run those.
    const blocks = [...readme.matchAll(/^```(sh|js)\n(?!npm )([^]*?)^```/gm)];
    expect(blocks.length).toBeGreaterThan(1);
    for (const [, language, code] of blocks) {
      const [shell, ...flags] =
        language === 'sh'
          ? ['bash', '-eo', 'pipefail', '-c']
          : ['node', '--input-type=module', '-e'];
      expect(await run(project, shell, ...flags, code), code).not.toBe('');
    }
  });

  test('runs every example program', async () => {
    const programs = readdirSync(join(project, 'examples')).filter((name) => name.endsWith('.js'));
    expect(programs.length).toBeGreaterThan(1);
    for (const name of programs)
      expect(await run(project, 'node', `examples/${name}`), name).not.toBe('');
  });

  const bundle = (contents) =>
    buildSync({
      stdin: { contents, resolveDir: project },
      absWorkingDir: project,
      bundle: true,
      minify: true,
      platform: 'browser',
      globalName: 'bundled',
      metafile: true,
      write: false,
    });

  test('bundles SenML encode and decode in 50 kB, with no XML, XSD, CBOR or DEFLATE code', () => {
    const { outputFiles, metafile } = bundle("export { encode, decode } from 'exiguous/senml';");
    const size = gzipSync(outputFiles[0].contents).length;
    console.log(`The SenML encode and decode bundle is ${size} bytes gzipped.`);
    expect(size).toBeLessThanOrEqual(50_000);
    const [{ inputs }] = Object.values(metafile.outputs);
    const included = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
    expect(
      included.filter((path) =>
        /saxes|xmlchars|cbor|pako|xspattern|\/xml\/|dist\/schema\//.test(path),
      ),
    ).toEqual([]);
  });

  test.each([
    ['', []],
    ['<xs:pattern value="a"/>', ['xspattern']],
  ])('bundles a module for the facets "%s" with the packages %j', async (facets, packages) => {
    const type = `<xs:simpleType><xs:restriction base="xs:ID">${facets}</xs:restriction></xs:simpleType>`;
    const xsd = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="r">${type}</xs:element></xs:schema>`;
    writeFileSync(join(project, 'facets.xsd'), xsd);
    await run(project, 'exi', 'codegen', '--schema', 'facets.xsd', '--lang', 'js', '-o', 'facets');
    const [{ inputs }] = Object.values(
      bundle("export * from './facets/facets.js';").metafile.outputs,
    );
    const included = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
    expect(
      included.flatMap((path) => /saxes|pako|xspattern|dist\/schema/.exec(path) ?? []),
    ).toEqual(packages);
  });

  test('runs the whole core without Node globals', () => {
    const { outputFiles } = bundle(
      "export * from 'exiguous'; export * as senml from 'exiguous/senml';",
    );
    const job = `JSON.stringify([
      bundled.decode(bundled.encode('<a>b</a>', { compression: true, includeOptions: true })),
      bundled.senml.parse(bundled.senml.serialize([{ n: 'a', v: 1 }], { format: 'cbor' })),
    ])`;
    const result = runInNewContext(`${outputFiles[0].text};${job}`, {
      TextDecoder,
      TextEncoder,
      TransformStream,
    });
    expect(JSON.parse(result)).toEqual(['<a>b</a>', [{ n: 'a', v: 1 }]]);
  });
});

test('installed from a git URL, builds itself and does the main job', async () => {
  // A repository of the working tree, so that the test also runs in an export without history.
  const repository = join(scratch, 'repository');
  const isSource = (path) => !/^(node_modules|dist|\.git)(\/|$)/.test(path.slice(root.length));
  cpSync(root, repository, { recursive: true, filter: isSource });
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    [...author, 'commit', '-qm', 'Snapshot'],
  ]) {
    await run(repository, 'git', ...args);
  }
  const project = await install('from-git', `git+${pathToFileURL(repository)}`);
  expect(existsSync(join(project, 'node_modules/exiguous/src'))).toBe(false);
  await expectMainJob(run.bind(null, project));
});
