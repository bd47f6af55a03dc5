/** Indented output. It stands apart because xmlbuilder2 is large and slow to load. */

import { fragment } from 'xmlbuilder2';
import type { LimitOptions } from '../common/limits.js';
import { outline, type OutlineNode } from './outline.js';

type Builder = ReturnType<typeof fragment>;

/**
 * xmlbuilder2 indents mixed content, rewrites namespace declarations and leaves some `&` unescaped.
 * So it lays out stand-ins, each the number of a piece of markup that is already written.
 */
function addStandIn(parent: Builder, node: OutlineNode, pieces: string[]): void {
  const element = parent.ele(`n${pieces.push(node.start, node.end) - 2}`);
  for (const child of node.children) addStandIn(element, child, pieces);
}

/**
 * Puts each element on a line of its own. Elements that hold text, or that set
 * `xml:space="preserve"`, keep all their content as it is.
 */
export function indentXml(xml: string, options: LimitOptions = {}): string {
  const layout = fragment();
  const pieces: string[] = [];
  for (const node of outline(xml, options)) addStandIn(layout, node, pieces);
  return layout
    .end({ prettyPrint: true, headless: true })
    .replace(
      /<(\/?)n(\d+)\/?>/g,
      (_, slash: string, index) => pieces[Number(index) + slash.length],
    );
}
