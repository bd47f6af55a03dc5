/** The value of a Block1 or Block2 option (RFC 7959 section 2.2). */
export interface Block {
  number: number;
  more: boolean;
  size: number;
}

export const MAX_BLOCK_SIZE = 1024;

export function readUint(bytes: Buffer): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

export function writeUint(value: number): Buffer {
  const bytes: number[] = [];
  for (let rest = value; rest > 0; rest = Math.floor(rest / 256)) bytes.unshift(rest % 256);
  return Buffer.from(bytes);
}

export function unpackBlock(value: number): Block {
  return { number: value >> 4, more: (value & 8) !== 0, size: 16 << (value & 7) };
}

export function packBlock({ number, more, size }: Block): number {
  return (number << 4) | (more ? 8 : 0) | (Math.log2(size) - 4);
}
