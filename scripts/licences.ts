import { readdirSync, readFileSync } from 'node:fs';

/** The licences of the packages among a bundle's input files, which must travel with their code. */
export function licencesOf(inputs: readonly string[]): string {
  const folders = inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, license, author } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? readFileSync(`${folder}/${file}`, 'utf8') : `By ${author}\n`;
    return `${name} (${license})\n\n${text}`;
  });
  return notices.join('\n\n');
}
