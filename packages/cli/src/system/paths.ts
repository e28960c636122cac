import { fileURLToPath } from 'node:url';

// Relative to dist/, where the built command lies.
export const entryPoint = fileURLToPath(new URL('../bin/cdl.js', import.meta.url));
export const triageWorker = fileURLToPath(new URL('./triage-worker.cjs', import.meta.url));
