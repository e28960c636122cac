import { type DiagnoseOptions, type Diagnosis, diagnose } from '@cdl/analyze';
import type { Crash } from '@cdl/core';
import { disassemble } from './spirv-dis';
import { stackResolver } from './symbols';

/** Diagnoses with the help of this machine's tools, which run only if the report reads what they give. */
export function diagnoseWithTools(crash: Crash, options: DiagnoseOptions = {}): Diagnosis {
  return diagnose(crash, { ...options, disassemble, resolveStack: stackResolver() });
}
