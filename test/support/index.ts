// What tests import. Benchmarks run outside vitest, and so import the files beside this one directly.
import { afterAll } from 'vitest';
import { killProcesses } from './process';
import { removeTempDirs } from './temp';

export * from './drivers';
export * from './layers';
export * from './native';
export * from './paths';
export * from './process';
export * from './sandbox';
export { tempDir } from './temp';

// vitest ends its workers without running their exit handlers.
afterAll(() => {
  killProcesses();
  removeTempDirs();
});

export * from './applications';
