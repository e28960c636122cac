export type { DumpError } from './errors';
export { readDump } from './read/dump';
export { writeDump, writeDumpChunks } from './write/dump';
export type { WriteOptions } from './write/options';
