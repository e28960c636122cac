import type { Crash } from '@cdl/core';
import type { WriteOptions } from './options';

export declare function writeDump(crash: Crash, options?: WriteOptions): string;
export declare function writeDumpChunks(crash: Crash, options?: WriteOptions): Iterable<string>;
