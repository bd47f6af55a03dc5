import { ExiError } from '../../common/errors.js';
import { EXI_NAMESPACE, type DocumentHandler, type StartTag } from '../events.js';
import { joinName } from '../grammar/names.js';
import type { DatatypeRepresentation, ExiOptions, Preserve } from '../options.js';

const MAP = 'header/lesscommon/uncommon/datatypeRepresentationMap';

/** Turns the events of an options document (appendix C) into options. User data is passed over. */
export class OptionsCollector implements DocumentHandler {
  private readonly preserve: Preserve = {};
  private readonly map: DatatypeRepresentation[] = [];
  readonly options: ExiOptions = {
    preserve: this.preserve,
    datatypeRepresentationMap: this.map,
    includeOptions: true,
  };
  hasSelfContained = false;
  /** The open option elements. */
  private readonly path: string[] = [];
  /** Open elements within one that matched a wildcard. */
  private foreignDepth = 0;
  private mappedType: string | undefined;

  startElement({ uri, local, attributes }: StartTag): void {
    const { options, path } = this;
    if (path.length === 0 && (uri !== EXI_NAMESPACE || local !== 'header')) {
      throw new ExiError('invalid-header', "the stream's header holds no options document");
    }
    const isInMap = this.foreignDepth === 0 && path.join('/') === MAP;
    if (isInMap) this.addMapName(joinName({ uri, local }));
    if (isInMap || this.foreignDepth > 0 || uri !== EXI_NAMESPACE) {
      this.foreignDepth++;
      return;
    }
    if (path.at(-1) === 'preserve') this.preserve[local as keyof Preserve] = true;
    else if (local === 'byte') options.alignment = 'byte-aligned';
    else if (local === 'pre-compress') options.alignment = 'pre-compression';
    else if (local === 'selfContained') this.hasSelfContained = true;
    else if (local === 'compression' || local === 'fragment' || local === 'strict')
      options[local] = true;
    else if (local === 'schemaId') {
      const isNil = attributes.some(({ local, value }) => local === 'nil' && value === 'true');
      options.schemaId = isNil ? null : '';
    }
    path.push(local);
  }

  endElement(): void {
    if (this.foreignDepth > 0) this.foreignDepth--;
    else this.path.pop();
  }

  characters(text: string): void {
    const option = this.foreignDepth > 0 ? undefined : this.path.at(-1);
    if (option === 'schemaId') this.options.schemaId = text;
    if (
      option === 'blockSize' ||
      option === 'valueMaxLength' ||
      option === 'valuePartitionCapacity'
    ) {
      this.options[option] = Number(text);
    }
  }

  // A strict stream has none of these four.
  comment(): void {}
  processingInstruction(): void {}
  doctype(): void {}
  entityReference(): void {}
  endDocument(): void {}

  private addMapName(name: string): void {
    if (this.mappedType === undefined) {
      this.mappedType = name;
      return;
    }
    this.map.push({ type: this.mappedType, representation: name });
    this.mappedType = undefined;
  }
}
