// Decides from names alone which files are crashes, for folders on disk and in archives alike.
import { basename, dirname } from 'node:path';
import { isCrashFolderName, parseCrashFileName } from '../folder/names';

/** The files that hold one crash, the best first: a capture says more than its YAML dump. */
export type CrashFiles = readonly [string, ...string[]];

const COMPANION = /^\.|^vendor_binary(_\d+)?\.dat$|\.(spv|symlink)$/;
const DUMP_EXTENSION = /\.(cdl|journal|ya?ml|gz|tgz|tar|zip)$/i;

export const hasDumpExtension = (path: string): boolean => DUMP_EXTENSION.test(path);

/** Joins each capture with the YAML dump that was made from it. Within a folder, older crashes come first. */
export function pairFiles(paths: Iterable<string>): CrashFiles[] {
  const crashes = new Map<string, [string, ...string[]]>();
  for (const path of paths) {
    const name = parseCrashFileName(basename(path));
    const key = name ? `${dirname(path)}/\0${String(name.index).padStart(9, '0')}` : path;
    const files = crashes.get(key);
    if (!files) crashes.set(key, [path]);
    else if (name?.format === 'capture') files.unshift(path);
    else files.push(path);
  }
  return [...crashes].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, files]) => files);
}

/**
 * Leaves out what merely lies beside a crash: shaders, the symlink, a log and, in a dated crash folder, whatever
 * is not named as a dump. Elsewhere a file of any name may be a dump that someone saved from a bug report.
 */
export function withoutCompanions(paths: readonly string[]): string[] {
  const withCrash = new Set(paths.filter((path) => parseCrashFileName(basename(path))).map(dirname));
  const isBeside = (path: string): boolean =>
    withCrash.has(dirname(path)) && (path.endsWith('.log') || isCrashFolderName(basename(dirname(path))));
  return paths.filter(
    (path) => !COMPANION.test(basename(path)) && (hasDumpExtension(path) || !isBeside(path)),
  );
}
