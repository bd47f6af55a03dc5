/** Compares the built package's exports and flags with api-report.txt; `--write` updates it. */
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { COMMANDS } from '../src/cli/help.js';

const REPORT = 'api-report.txt';
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries<{ types?: string }>(manifest.exports).flatMap(([path, { types }]) =>
  types ? [{ name: manifest.name + path.slice(1), file: resolve(types) }] : [],
);
const program = ts.createProgram(
  entries.map(({ file }) => file),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022 },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const declarations = new Map<ts.Declaration, string>();

/** Records our own declarations of a symbol, and of every type that they mention. */
function collect(alias: ts.Symbol): void {
  const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
  for (const declaration of symbol.declarations ?? []) {
    const file = declaration.getSourceFile();
    const isTopLevel = declaration.parent === file || ts.isVariableDeclaration(declaration);
    if (!isTopLevel || file.fileName.includes('/node_modules/') || declarations.has(declaration))
      continue;
    const text = printer.printNode(ts.EmitHint.Unspecified, declaration, file);
    declarations.set(declaration, text.replace(/^(export )?(declare )?/, ''));
    const visit = (node: ts.Node): void => {
      const mentioned = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
      if (mentioned) collect(mentioned);
      node.forEachChild(visit);
    };
    declaration.forEachChild(visit);
  }
}

const sections: string[] = [];
for (const { name, file } of entries) {
  const exported = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(file)!)!,
  );
  exported.forEach(collect);
  sections.push([`# ${name}`, ...exported.map((symbol) => symbol.name).sort()].join('\n'));
}
sections.push(['# Declarations', ...[...declarations.values()].sort()].join('\n'));
for (const [name, { load }] of Object.entries(COMMANDS)) {
  const { operand = '', flags } = (await load()).default;
  const lines = Object.entries(flags).map(([flag, { short, choices, value, multiple }]) =>
    [`--${flag}`, short && `-${short}`, choices?.join('|') ?? value, multiple && '...']
      .filter(Boolean)
      .join(' '),
  );
  sections.push([`# exi ${name} ${operand}`.trim(), ...lines.sort()].join('\n'));
}
const report = `${sections.join('\n\n')}\n`;

if (process.argv.includes('--write')) writeFileSync(REPORT, report);
const saved = readFileSync(REPORT, 'utf8');
if (saved === report) console.log(`The public API matches ${REPORT}.`);
else {
  const [before, after] = [saved, report].map((text) => new Set(text.split('\n')));
  for (const line of before) if (!after.has(line)) console.error(`- ${line}`);
  for (const line of after) if (!before.has(line)) console.error(`+ ${line}`);
  console.error(`The public API differs from ${REPORT}. If it only grew: npm run api -- --write`);
  process.exitCode = 1;
}
