export type { DumpError } from './errors';
export { dumpLimits } from './limits';
export { readDump } from './read/dump';
export type * from './schema';
export { writeDump, writeDumpChunks } from './write/dump';
export type { WriteOptions } from './write/options';
