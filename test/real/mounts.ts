// Full and read-only file systems, mounted where only the process under test sees them.
import { spawnSync } from 'node:child_process';

const unshare = ['unshare', '--map-root-user', '--mount'];

/** Containers often forbid it. */
export const canMount =
  spawnSync('unshare', [...unshare.slice(1), 'mount', '-t', 'tmpfs', 'tmpfs', '/dev/shm']).status === 0;

/** `command`, run with `folder` replaced by a new tmpfs. */
export function withTmpfs(folder: string, options: string, command: readonly string[]): string[] {
  const script = 'mount -t tmpfs -o "$1" tmpfs "$0" && shift && exec "$@"';
  return [...unshare, 'sh', '-c', script, folder, options, ...command];
}

export function withFullTmpfs(folder: string, command: readonly string[]): string[] {
  const fill = 'cat /dev/zero >"$0/ballast" 2>&-; exec "$@"';
  return withTmpfs(folder, 'size=64k', ['sh', '-c', fill, folder, ...command]);
}

/** `command`, run with `folder` standing in for /dev/shm, so that no other test's journals are in it. */
export function withSharedMemoryAt(folder: string, command: readonly string[]): string[] {
  return [...unshare, 'sh', '-c', 'mount --bind "$0" /dev/shm && exec "$@"', folder, ...command];
}
