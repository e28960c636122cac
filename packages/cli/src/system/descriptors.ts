import { constants, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { maybe } from '../failure';

interface Descriptor {
  readonly fd: number;
  readonly target: string;
  readonly writable: boolean;
}

function describe(name: string): Descriptor {
  const link = `/proc/self/fd/${name}`;
  return {
    fd: Number(name),
    target: readlinkSync(link),
    writable: (lstatSync(link).mode & constants.S_IWUSR) !== 0,
  };
}

/**
 * The descriptors above standard error that cdl was started with, as in `3>log`. Node marks them
 * close-on-exec, so they are told from its own by kind: those are anonymous, or pipes of which it has both ends.
 * Call this before opening any file.
 */
export function inheritedDescriptors(): number[] {
  const names = maybe(() => readdirSync('/proc/self/fd')) ?? [];
  const open = names.flatMap((name) => maybe(() => describe(name)) ?? []).filter(({ fd }) => fd > 2);
  const isNodes = ({ target, writable }: Descriptor): boolean =>
    target.startsWith('anon_inode:') ||
    (target.startsWith('pipe:') &&
      open.some((other) => other.target === target && other.writable !== writable));
  return open.filter((descriptor) => !isNodes(descriptor)).map(({ fd }) => fd);
}
