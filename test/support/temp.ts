import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const folders: string[] = [];

/** A new empty folder, which lasts until the end of the test file. `CDL_TEST_KEEP=1` keeps it. */
export function tempDir(parent: string = tmpdir()): string {
  const folder = mkdtempSync(join(parent, 'cdl-test-'));
  folders.push(folder);
  return folder;
}

export function removeTempDirs(): void {
  if (process.env.CDL_TEST_KEEP) return;
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

process.once('exit', removeTempDirs);
