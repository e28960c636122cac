import { Gunzip, Unzip, type UnzipFile, UnzipInflate } from 'fflate';
import { excerpt, Refusal } from '../errors';
import { dumpLimits, mebibytes } from '../limits';
import { crc32 } from './crc32';

/** Deflate expands at most about a thousandfold, so limits are checked at least every 16 MiB. */
const sliceSize = 16 * 1024;
const alwaysAllowedBytes = 32 * 1024 * 1024;
const maxWrappers = 4;

/** The dump's bytes, out of any gzip, zip and tar around them. */
export function unpack(input: Uint8Array, warnings: string[]): Uint8Array {
  let bytes = input;
  for (let wrappers = 0; ; wrappers++) {
    const open = openerOf(bytes);
    if (!open) return bytes;
    if (wrappers === maxWrappers)
      throw new Refusal('limit', `Archives are nested more than ${maxWrappers} deep`);
    bytes = open(bytes, warnings);
  }
}

export function checkSize(size: number): void {
  if (size <= dumpLimits.bytes) return;
  throw new Refusal('limit', `The dump is larger than the limit of ${mebibytes(dumpLimits.bytes)}`);
}

function openerOf(bytes: Uint8Array): typeof gunzip | undefined {
  const has = (at: number, magic: string): boolean =>
    [...magic].every((character, index) => bytes[at + index] === character.charCodeAt(0));
  if (has(0, '\x1f\x8b')) return gunzip;
  if (has(0, 'PK\x03\x04') || has(0, 'PK\x05\x06')) return unzip;
  if (has(257, 'ustar\0') || has(257, 'ustar  \0')) return untar;
  const others = {
    '7z\xbc\xaf': '7z',
    'Rar!\x1a': 'RAR',
    '\xfd7zXZ': 'xz',
    '(\xb5/\xfd': 'zstd',
    BZh9: 'bzip2',
  };
  const format = Object.entries(others).find(([magic]) => has(0, magic))?.[1];
  if (format)
    throw new Refusal('archive', `Expected a dump, gzip, zip or tar, found ${format}: unpack it first`);
  return undefined;
}

/** Gathers unpacked bytes, within the limits. */
class Output {
  private readonly chunks: Uint8Array[] = [];
  size = 0;

  add(chunk: Uint8Array, packedSize: number): void {
    this.size += chunk.length;
    checkSize(this.size);
    if (this.size > alwaysAllowedBytes && this.size > packedSize * dumpLimits.expansion)
      throw new Refusal('limit', `The archive expands more than ${dumpLimits.expansion} times`);
    this.chunks.push(chunk);
  }

  join(): Uint8Array {
    const bytes = new Uint8Array(this.size);
    let at = 0;
    for (const chunk of this.chunks) {
      bytes.set(chunk, at);
      at += chunk.length;
    }
    return bytes;
  }
}

/** Runs a step of fflate's, and tells whether its input was sound. */
function succeeds(step: () => void): boolean {
  try {
    step();
    return true;
  } catch (error) {
    if (error instanceof Refusal) throw error;
    return false;
  }
}

function salvage(output: Output, sound: boolean, format: string, warnings: string[]): Uint8Array {
  if (!sound && output.size === 0) throw new Refusal('archive', `The ${format} file is cut off or damaged`);
  if (!sound) warnings.push(`The ${format} file is cut off or damaged; what could be unpacked was read.`);
  return output.join();
}

function gunzip(bytes: Uint8Array, warnings: string[]): Uint8Array {
  const output = new Output();
  let fed = 0;
  let checksum = 0;
  const stream = new Gunzip((chunk) => {
    output.add(chunk, fed);
    checksum = crc32(chunk, checksum);
  });
  stream.onmember = (): void => {
    checksum = 0;
  };
  const sound = succeeds(() => {
    while (fed < bytes.length) {
      const slice = bytes.subarray(fed, fed + sliceSize);
      fed += slice.length;
      stream.push(slice);
    }
  });
  // fflate checks neither that the stream is whole nor its checksum, which is in the last eight bytes.
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const matches = bytes.length >= 18 && view.getUint32(bytes.length - 8, true) === checksum;
  return salvage(output, sound && matches, 'gzip', warnings);
}

function unzip(bytes: Uint8Array, warnings: string[]): Uint8Array {
  const files: UnzipFile[] = [];
  const stream = new Unzip((file) => files.push(file));
  stream.register(UnzipInflate);
  // As a stream, since a zip that is cut off has no directory.
  succeeds(() => {
    for (let at = 0; at < bytes.length; at += sliceSize)
      stream.push(bytes.subarray(at, at + sliceSize), at + sliceSize >= bytes.length);
  });
  const file = chooseDump(files, 'zip', warnings);
  checkSize(file.originalSize ?? 0);
  const output = new Output();
  let checksum = 0;
  file.ondata = (error, chunk): void => {
    if (error) throw error;
    output.add(chunk, file.size ?? bytes.length);
    checksum = crc32(chunk, checksum);
  };
  const sound = succeeds(() => file.start());
  return salvage(output, sound && holdsUint32(bytes, checksum), 'zip', warnings);
}

/** fflate neither checks nor tells an entry's checksum, which may stand before its data or after it. */
function holdsUint32(bytes: Uint8Array, value: number): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at + 4 <= bytes.length; at++) if (view.getUint32(at, true) === value) return true;
  return false;
}

function untar(bytes: Uint8Array, warnings: string[]): Uint8Array {
  const decoder = new TextDecoder();
  const field = (at: number, length: number): string =>
    decoder.decode(bytes.subarray(at, at + length)).split('\0', 1)[0] ?? '';
  const files: { name: string; data: Uint8Array }[] = [];
  let longName: string | undefined;
  for (let at = 0; at + 512 <= bytes.length; ) {
    const size = Number.parseInt(field(at + 124, 12), 8);
    if (!(size >= 0)) break;
    const type = field(at + 156, 1);
    const name = longName ?? `${field(at + 345, 155)}/${field(at, 100)}`.replace(/^\//, '');
    if (type === '0' || type === '') files.push({ name, data: bytes.subarray(at + 512, at + 512 + size) });
    longName = type === 'L' ? field(at + 512, Math.min(size, 4096)) : undefined;
    at += 512 + Math.ceil(size / 512) * 512;
  }
  return chooseDump(files, 'tar', warnings).data;
}

/** From likeliest to least likely. */
const dumpNames = [
  /(^|[/\\])cdl_dump(_\d+)?\.yaml$/i,
  /\.ya?ml(\.gz|\.txt)?$/i,
  /cdl_dump[^/\\]*$/i,
  /\.txt$/i,
];

/** Of several crashes, the newest folder's first dump: later ones in a folder only follow from that failure. */
function chooseDump<File extends { name: string }>(all: File[], format: string, warnings: string[]): File {
  const files = all.filter(({ name }) => !/(^|\/)(__MACOSX\/|\._)|\/$|\.symlink$/.test(name));
  const named = dumpNames.map((pattern) => files.filter(({ name }) => pattern.test(name)));
  const dumps = named.find(({ length }) => length > 0) ?? (files.length === 1 ? files : []);
  const folder = ({ name }: File): string => name.slice(0, Math.max(name.search(/[/\\][^/\\]*$/), 0));
  const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
  const [chosen] = dumps.toSorted(
    (a, b) => compare(folder(b), folder(a)) || a.name.length - b.name.length || compare(a.name, b.name),
  );
  if (!chosen) {
    const names = files.slice(0, 5).map(({ name }) => excerpt(name));
    const found = names.join(', ') || 'no file';
    throw new Refusal('archive', `Expected cdl_dump.yaml in the ${format} file, found ${found}`);
  }
  if (dumps.length > 1)
    warnings.push(`The ${format} file holds ${dumps.length} dumps; only ${excerpt(chosen.name)} was read.`);
  return chosen;
}
