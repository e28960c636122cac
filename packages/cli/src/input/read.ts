// From files to crashes. The format is told by content, never by name.
import { basename } from 'node:path';
import { isCapture, readCapture } from '@cdl/capture';
import type { Crash } from '@cdl/core';
import { err, ok, type Result } from 'neverthrow';
import { type Failure, reason } from '../failure';
import { gunzip, isArchive, isGzip, openArchive } from './archive';
import { type CrashFiles, pairFiles, withoutCompanions } from './pairs';
import { archiveStore, type Store } from './store';

/** A crash that has been found, and not yet read. */
export interface Source {
  readonly store: Store;
  readonly files: CrashFiles;
}

export interface Loaded {
  readonly crash: Crash;
  /** Where it came from, for the user. */
  readonly name: string;
  /** What was decoded: a capture, or a YAML dump as it came. */
  readonly bytes: Uint8Array;
}

export interface Unreadable extends Failure {
  readonly file: string;
}

/** Enough of a gzip stream to tell what is in it. */
const PEEK_BYTES = 4096;

function readBytes(store: Store, path: string): Result<Uint8Array, Failure> {
  try {
    return ok(store.read(path));
  } catch (error) {
    // Node puts this character for the bytes of a name that it cannot decode, and then cannot find the file.
    const hint = path.includes('\ufffd') ? '; its path may not be UTF-8, so rename it' : '';
    return err({ kind: 'system', message: reason(error) + hint });
  }
}

/** Gzipped YAML stays as it is: its reader unpacks it under limits of its own. */
function unwrap(bytes: Uint8Array): Result<Uint8Array, Failure> {
  const head = isGzip(bytes) ? gunzip(bytes.subarray(0, PEEK_BYTES)).unwrapOr(undefined) : undefined;
  return head && (isCapture(head) || isArchive(head)) ? gunzip(bytes) : ok(bytes);
}

async function decode(store: Store, path: string): Promise<Result<Loaded, Unreadable>> {
  const name = store.label(path);
  const contents = readBytes(store, path).andThen(unwrap);
  if (contents.isErr()) return err({ ...contents.error, file: name });
  const bytes = contents.value;
  const crash: Result<Crash, Failure> =
    isCapture(bytes) || /\.(cdl|journal)$/.test(path)
      ? readCapture(bytes)
      : (await import('../formats/yaml')).readDump(bytes);
  if (crash.isErr()) {
    const { kind, message } = crash.error;
    return err({
      kind,
      message: kind === 'not-a-dump' ? `${message} It is no capture either.` : message,
      file: name,
    });
  }
  return ok({ crash: crash.value, name, bytes });
}

/** Reads a crash from the best of its files that is whole, or else from one that can be read in part. */
export async function load({ store, files }: Source): Promise<Result<Loaded, Unreadable>> {
  const best = await decode(store, files[0]);
  if (best.isOk() && !best.value.crash.cutOff) return best;
  const problem = best.isErr() ? best.error.message : 'It is cut off or damaged.';
  for (const path of files.slice(1)) {
    const other = await decode(store, path);
    if (other.isErr() || (best.isOk() && other.value.crash.cutOff)) continue;
    const warning = `${basename(files[0])} could not be read, so this is ${basename(path)}: ${problem}`;
    const { crash } = other.value;
    return ok({ ...other.value, crash: { ...crash, warnings: [warning, ...crash.warnings] } });
  }
  return best;
}

/** The crashes in an archive, oldest first. Any other source is the one crash that it was. */
export async function expand(source: Source): Promise<Source[]> {
  const { store, files } = source;
  // Read once and handed on, since a pipe cannot be read again. Any error comes out of `load`.
  const raw = readBytes(store, files[0]);
  const bytes = raw.andThen(unwrap).unwrapOr(raw.unwrapOr(undefined));
  if (!bytes) return [source];

  const archive = isArchive(bytes) ? await openArchive(bytes) : undefined;
  const members = archive ? pairFiles(withoutCompanions([...archive.keys()])) : [];
  if (archive && members.length > 0) {
    const inside = archiveStore(archive, store.label(files[0]));
    return members.map((member) => ({ store: inside, files: member }));
  }
  return [{ files, store: { ...store, read: (path) => (path === files[0] ? bytes : store.read(path)) } }];
}
