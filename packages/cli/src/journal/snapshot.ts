import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { readCapture, snapshotJournal } from '@cdl/capture';
import type { Result } from 'neverthrow';
import { attempt, type Failure } from '../failure';
import type { Loaded } from '../input/read';

export type SnapshotTrigger = Parameters<typeof snapshotJournal>[1];

/** A capture out of a journal. It only reads, so a process that is still writing notices nothing. */
export function snapshot(path: string, trigger: SnapshotTrigger): Result<Loaded, Failure> {
  return attempt(`read ${path}`, () => {
    const fd = openSync(path, 'r');
    try {
      return snapshotJournal((offset, length) => {
        const bytes = new Uint8Array(Math.max(0, Math.min(length, fstatSync(fd).size - offset)));
        return bytes.subarray(0, readSync(fd, bytes, 0, bytes.length, offset));
      }, trigger);
    } finally {
      closeSync(fd);
    }
  }).andThen((captured) =>
    captured.andThen((bytes) => readCapture(bytes).map((crash) => ({ crash, bytes, name: path }))),
  );
}
