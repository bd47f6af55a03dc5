import type { Format } from '../record.js';

export interface MediaType {
  readonly name: string;
  readonly format: Format;
  /** True for SenSML. */
  readonly stream: boolean;
  /** The CoAP Content-Format number. */
  readonly contentFormat: number;
  /** With its dot. */
  readonly extension: string;
}

/** RFC 8428 sections 12.3 and 12.5. */
// prettier-ignore
export const MEDIA_TYPES: readonly MediaType[] = [
  { name: 'application/senml+json', format: 'json', stream: false, contentFormat: 110, extension: '.senml' },
  { name: 'application/sensml+json', format: 'json', stream: true, contentFormat: 111, extension: '.sensml' },
  { name: 'application/senml+cbor', format: 'cbor', stream: false, contentFormat: 112, extension: '.senmlc' },
  { name: 'application/sensml+cbor', format: 'cbor', stream: true, contentFormat: 113, extension: '.sensmlc' },
  { name: 'application/senml-exi', format: 'exi', stream: false, contentFormat: 114, extension: '.senmle' },
  { name: 'application/sensml-exi', format: 'exi', stream: true, contentFormat: 115, extension: '.sensmle' },
  { name: 'application/senml+xml', format: 'xml', stream: false, contentFormat: 310, extension: '.senmlx' },
  { name: 'application/sensml+xml', format: 'xml', stream: true, contentFormat: 311, extension: '.sensmlx' },
];

/** The frames of a device schema are plain EXI, and no type of SenML. */
export const DEVICE_FRAME = { name: 'application/exi', contentFormat: 47, extension: '.exi' };

export function isDeviceFrame(key: string | number): boolean {
  return typeof key === 'string'
    ? bareName(key) === DEVICE_FRAME.name
    : key === DEVICE_FRAME.contentFormat;
}

function bareName(type: string): string {
  return type.split(';', 1)[0].trim().toLowerCase();
}

/**
 * Finds a media type by its name, its Content-Format number or its extension. Letter case and
 * parameters are ignored, and the drafts' `+exi` stands for `-exi`.
 */
export function findMediaType(key: string | number): MediaType | undefined {
  if (typeof key !== 'string') return MEDIA_TYPES.find((type) => type.contentFormat === key);
  const name = bareName(key).replace(/\+exi$/, '-exi');
  return MEDIA_TYPES.find(
    (type) => type.name === name || type.extension === name || `${type.contentFormat}` === name,
  );
}
