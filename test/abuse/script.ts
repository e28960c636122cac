// Calls with their arguments, in the form that programs/every_command.cpp plays.

/** A piece of memory that one call's arguments lie in. */
export class Block {
  readonly bytes: Buffer;
  readonly links: { offset: number; to: Block }[] = [];

  /** Whatever is never written holds `filler`. */
  constructor(size: number, filler = 0xcd) {
    this.bytes = Buffer.alloc(size, filler);
  }

  static of(bytes: Uint8Array): Block {
    const block = new Block(bytes.length);
    block.bytes.set(bytes);
    return block;
  }

  /** Writes the low `size` bytes of `value`. */
  integer(offset: number, size: number, value: bigint): void {
    for (let at = 0; at < size; at++)
      this.bytes[offset + at] = Number(BigInt.asUintN(8, value >> BigInt(8 * at)));
  }

  link(offset: number, to: Block): void {
    this.links.push({ offset, to });
  }
}

/** Where integers and floats lie in the driver's RawCall. */
export const rawCall = { size: 144, floats: 128 };

export interface Call {
  readonly name: string;
  /** A RawCall, and the bits of it that count. */
  readonly registers: Block;
  readonly mask: Block;
  /** What a capture must give back as its parameters. */
  readonly expected: object;
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeUInt32LE(value);
  return bytes;
}

const sized = (bytes: Buffer): Buffer[] => [word(bytes.length), bytes];

function encodeCall({ name, registers, mask }: Call): Buffer {
  const blocks = [registers, mask];
  const links: Buffer[] = [];
  for (const [index, block] of blocks.entries()) {
    for (const { offset, to } of block.links)
      links.push(word(index), word(offset), word(blocks.push(to) - 1));
  }
  return Buffer.concat([
    ...sized(Buffer.from(`${name}\0`)),
    word(blocks.length),
    ...blocks.flatMap(({ bytes }) => sized(bytes)),
    word(links.length / 3),
    ...links,
  ]);
}

export const encodeScript = (calls: readonly Call[]): Buffer =>
  Buffer.concat([word(calls.length), ...calls.map(encodeCall)]);
