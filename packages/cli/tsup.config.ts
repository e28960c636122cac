import { defineConfig } from 'tsup';

// Each command is a chunk of its own, which is loaded only when that command runs.
export default defineConfig({
  entry: { main: 'src/main.ts', 'triage-worker': 'src/triage/worker.ts' },
  format: 'esm',
  target: 'node20',
  platform: 'node',
  splitting: true,
  clean: true,
});
