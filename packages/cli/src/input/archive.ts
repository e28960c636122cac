// Undoes gzip, zip and tar, in memory: nothing is ever extracted to disk.
import { constants, gunzipSync } from 'node:zlib';
import type { UnzipFileInfo } from 'fflate';
import { err, ok, type Result } from 'neverthrow';
import { errorCode, type Failure, maybe } from '../failure';

/** The most that one input may hold, before and after unpacking. */
export const MAX_BYTES = 1 << 30;

/** The files of an archive, by path. Each is unpacked when it is asked for. */
export type Archive = ReadonlyMap<string, () => Uint8Array>;

const READ_AHEAD = 256;
const SMALL_FILE = 1 << 18;
const TOO_LARGE = `it unpacks to more than ${MAX_BYTES >> 20} MiB`;

function hasMagic(bytes: Uint8Array, magic: string, offset = 0): boolean {
  return [...magic].every((character, index) => bytes[offset + index] === character.charCodeAt(0));
}

export const isGzip = (bytes: Uint8Array): boolean => hasMagic(bytes, '\x1f\x8b');
const isZip = (bytes: Uint8Array): boolean => hasMagic(bytes, 'PK\x03\x04') || hasMagic(bytes, 'PK\x05\x06');
export const isArchive = (bytes: Uint8Array): boolean => isZip(bytes) || hasMagic(bytes, 'ustar', 257);

/** A stream that was cut off gives what it holds. */
export function gunzip(bytes: Uint8Array): Result<Uint8Array, Failure> {
  try {
    return ok(gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: MAX_BYTES }));
  } catch (error) {
    const damaged = `the gzip data is damaged (${(error as Error).message})`;
    return err({
      kind: 'archive',
      message: errorCode(error) === 'ERR_BUFFER_TOO_LARGE' ? TOO_LARGE : damaged,
    });
  }
}

async function openZip(bytes: Uint8Array): Promise<Archive> {
  const { unzipSync } = await import('fflate');
  const entries: UnzipFileInfo[] = [];
  const list = (entry: UnzipFileInfo): boolean => {
    entries.push(entry);
    return false;
  };
  unzipSync(bytes, { filter: list });
  entries.sort((a, b) => (a.name < b.name ? -1 : 1));

  // Each call walks the whole directory of the zip, so the files that will be asked for next come along.
  let unpacked = new Map<string, Uint8Array>();
  const unpack = (wanted: readonly UnzipFileInfo[]): Map<string, Uint8Array> => {
    const names = new Set(wanted.map(({ name }) => name));
    return new Map(Object.entries(unzipSync(bytes, { filter: ({ name }) => names.has(name) })));
  };
  const read = (entry: UnzipFileInfo, index: number): Uint8Array => {
    if (entry.originalSize > MAX_BYTES) throw new Error(TOO_LARGE);
    if (!unpacked.has(entry.name)) {
      const next = entries
        .slice(index, index + READ_AHEAD)
        .filter(({ originalSize }) => originalSize < SMALL_FILE);
      unpacked = maybe(() => unpack([entry, ...next])) ?? unpack([entry]);
    }
    return unpacked.get(entry.name) ?? new Uint8Array();
  };

  // Some tools on Windows write backslashes.
  const files = entries.map(
    (entry, index) => [entry.name.replaceAll('\\', '/'), () => read(entry, index)] as const,
  );
  return new Map(files.filter(([path]) => !path.endsWith('/')));
}

async function openTar(bytes: Uint8Array): Promise<Archive> {
  const { parseTar } = await import('nanotar');
  // The parser reads a view's whole buffer, hence the copy, and would walk backwards on a negative size.
  const entries = parseTar(new Uint8Array(bytes), {
    filter: ({ type, size }) => {
      if (!(size >= 0)) throw new Error('an entry has no valid size');
      return type === 'file';
    },
  });
  return new Map(entries.map(({ name, data }) => [name, () => data ?? new Uint8Array()]));
}

/** A damaged archive gives nothing here; the YAML reader then salvages what it can, or names the damage. */
export function openArchive(bytes: Uint8Array): Promise<Archive | undefined> {
  return (isZip(bytes) ? openZip(bytes) : openTar(bytes)).catch(() => undefined);
}
