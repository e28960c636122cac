import { readdirSync, readlinkSync } from 'node:fs';
import { maybe } from '../failure';

/**
 * The descriptors above standard error that cdl was started with, as in `3>log`. Node marks them all
 * close-on-exec, so they are told from its own by kind: those are anonymous, or pipes of which it has both ends.
 * Call this before opening any file.
 */
export function inheritedDescriptors(): number[] {
  const open = (maybe(() => readdirSync('/proc/self/fd')) ?? [])
    .map((name) => ({ fd: Number(name), target: maybe(() => readlinkSync(`/proc/self/fd/${name}`)) }))
    .filter(({ fd }) => fd > 2);
  const isNodes = (target: string): boolean =>
    target.startsWith('anon_inode:') ||
    (target.startsWith('pipe:') && open.filter((other) => other.target === target).length > 1);
  return open.filter(({ target }) => target !== undefined && !isNodes(target)).map(({ fd }) => fd);
}
