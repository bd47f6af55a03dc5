/** Schema files add up, though sets such as DIN 70121 and ISO 15118-2 use the same file names. */

import { namespaceOf, textOf, type NamedContent, type Notice } from './messages.js';

/** The folder, or none, in which no file of `added` meets a namesake of another namespace. */
function folderFor(added: NamedContent[], files: ReadonlyMap<string, NamedContent>): string {
  for (let number = 1; ; number++) {
    const folder = number === 1 ? '' : `set ${number}/`;
    const hasRoom = ({ name, content }: NamedContent) => {
      const namesake = files.get(folder + name);
      return !namesake || namespaceOf(namesake.content) === namespaceOf(content);
    };
    if (added.every(hasRoom)) return folder;
  }
}

/** A file of the same name and namespace is another version, and replaces the one that is there. */
export function addSchemas(
  present: NamedContent[],
  added: NamedContent[],
  notices: Notice[],
): NamedContent[] {
  const files = new Map(present.map((file) => [file.name, file]));
  const folder = folderFor(added, files);
  const replaced: string[] = [];
  for (const { name: path, content } of added) {
    const name = folder + path;
    if (files.has(name) && textOf(files.get(name)!.content) !== textOf(content)) {
      replaced.push(name);
    }
    files.set(name, { name, content });
  }
  if (replaced.length > 0) {
    const message = `another version has replaced ${replaced.join(', ')}. Undo brings the old one back.`;
    notices.push({ severity: 'warning', message });
  }
  return [...files.values()];
}
