import type { Crash } from '@cdl/core';
import type { Result } from 'neverthrow';
import type { DumpError } from '../errors';

export declare function readDump(input: Uint8Array | string): Result<Crash, DumpError>;
