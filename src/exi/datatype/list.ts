import { limitExceeded } from '../../common/limits.js';
import type { Datatype } from './datatype.js';
import { trim } from './whitespace.js';

export function splitItems(text: string, maxItems?: number): string[] {
  return trim(text) === '' ? [] : trim(text).split(/[\t\n\r ]+/, maxItems);
}

function complete(values: unknown[]): unknown[] | undefined {
  return values.includes(undefined) ? undefined : values;
}

/** Section 7.1.11. */
export function listDatatype(item: Datatype): Datatype<unknown[]> {
  const leastBitsEach = 'width' in item.description ? item.description.width : 1;
  return {
    description: { kind: 'list', item: item.description },
    holdsQNames: item.holdsQNames,
    parse(text, limits) {
      const items = splitItems(text, Math.min(limits.listLength + 1, 2 ** 31));
      if (items.length > limits.listLength) throw limitExceeded(limits, 'listLength', 'a list');
      return complete(items.map((each) => item.parse(each, limits)));
    },
    identity: (values) => values.map((value) => item.identity?.(value) ?? value).join(' '),
    approximate: (text) => complete(splitItems(text).map((each) => item.approximate?.(each))),
    write(values, output, partition) {
      output.writer.writeUnsigned(values.length);
      for (const value of values) item.write(value, output, partition);
    },
    read(input, partition) {
      const { reader } = input;
      const { limits } = reader;
      const length = reader.readUnsigned();
      reader.trace?.field('values', 'list-length', `${length} items`);
      reader.expectLength(length, leastBitsEach, 'listLength');
      const list = (input.partialList ??= { items: [], size: 0, position: reader.position });
      reader.position = list.position;
      while (list.items.length < length) {
        const text = item.read(input, partition);
        list.items.push(text);
        list.position = reader.position;
        list.size += text.length + 1;
        if (list.size > limits.stringLength) throw limitExceeded(limits, 'stringLength', 'a list');
      }
      input.partialList = undefined;
      return list.items.join(' ');
    },
  };
}
