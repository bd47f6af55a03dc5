/** For `node --import`: switches a fast path off, by an edit to one file of `dist/` as it loads. */
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) register(import.meta.url);

const [file, text, replacement] = JSON.parse(process.env.WITHOUT);

export async function load(url, context, next) {
  const loaded = await next(url, context);
  if (!url.endsWith(`/dist/${file}`)) return loaded;
  const source = `${loaded.source}`;
  if (!source.includes(text)) throw new Error(`${file} no longer has "${text}"`);
  return { ...loaded, source: source.replace(text, replacement) };
}
