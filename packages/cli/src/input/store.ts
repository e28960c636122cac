import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { statusOf } from '../system/status';
import { readAll } from '../system/streams';
import { type Archive, MAX_BYTES } from './archive';

/** Somewhere that files come from. `read` and `list` throw as the file system does. */
export interface Store {
  read(path: string): Uint8Array;
  /** The paths directly in a folder. */
  list(folder: string): string[];
  /** A path as it is shown to the user. */
  label(path: string): string;
}

export const disk: Store = {
  read(path) {
    const fd = openSync(path, 'r');
    try {
      const status = statusOf(fd);
      if (status.size > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES >> 20} MiB`);
      return status.isFile() ? readFileSync(fd) : readAll(fd, MAX_BYTES);
    } finally {
      closeSync(fd);
    }
  },
  list: (folder) => readdirSync(folder).map((name) => join(folder, name)),
  label: (path) => path,
};

export const standardInput: Store = {
  read: () => readAll(0, MAX_BYTES),
  list: () => [],
  label: () => 'standard input',
};

export function archiveStore(archive: Archive, name: string): Store {
  return {
    read: (path) => archive.get(path)?.() ?? new Uint8Array(),
    list: (folder) => [...archive.keys()].filter((path) => dirname(path) === folder),
    label: (path) => `${name}/${path}`,
  };
}
