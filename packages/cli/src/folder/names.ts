// The names of crash folders and of the files in them.

export const SYMLINK = 'cdl_dump.yaml.symlink';

export const isCrashFolderName = (name: string): boolean => /^\d{4}-\d\d-\d\d-\d{6}$/.test(name);

export function crashFolderName(time: Date): string {
  const two = (value: number): string => String(value).padStart(2, '0');
  const day = [time.getFullYear(), time.getMonth() + 1, time.getDate()].map(two).join('-');
  return `${day}-${[time.getHours(), time.getMinutes(), time.getSeconds()].map(two).join('')}`;
}

/** `capture_2.cdl` and `cdl_dump_2.yaml` are the same crash: the third in their folder. */
export function parseCrashFileName(name: string): { format: 'capture' | 'yaml'; index: number } | undefined {
  const match = /^(?:(capture)(?:_(\d+))?\.cdl|cdl_dump(?:_(\d+))?\.yaml)(?:\.gz)?$/.exec(name);
  if (!match) return undefined;
  return { format: match[1] ? 'capture' : 'yaml', index: Number(match[2] ?? match[3] ?? 0) };
}

const suffix = (index: number): string => (index ? `_${index}` : '');

export const dumpFileName = (index: number): string => `cdl_dump${suffix(index)}.yaml`;
export const vendorBinaryName = (index: number): string => `vendor_binary${suffix(index)}.dat`;
