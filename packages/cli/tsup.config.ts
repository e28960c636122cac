import { defineConfig } from 'tsup';

// CommonJS, because Node 20 takes about 45 ms longer to load the same code as ES modules. An `import()` of one
// of our own files stays lazy: that file, and the packages that it imports, are loaded when it runs.
export default defineConfig({
  entry: { main: 'src/main.ts', 'triage-worker': 'src/triage/worker.ts' },
  format: 'cjs',
  target: 'node20',
  platform: 'node',
  shims: true,
  clean: true,
});
