import { existsSync, readdirSync } from 'node:fs';
import { isatty } from 'node:tty';
import { type Analyzer, toJson } from '@cdl/analyze';
import { err, ok, Result } from 'neverthrow';
import { attempt, type Failure } from '../failure';
import { jsonChunks } from '../formats/json';
import { likeliest, locate } from '../input/locate';
import { expand, type Loaded, load, type Source } from '../input/read';
import { shaderCandidates, withShadersBeside } from '../input/shaders';
import { disk, standardInput } from '../input/store';
import type { DumpFlags } from '../options';
import { type Chunks, print, STDOUT, say, terminalOptions } from '../system/streams';
import { diagnoseWithTools } from '../tools/diagnose';

interface Input extends Loaded {
  /** Absent for a live process. */
  readonly source?: Source;
}

const usage = (message: string): Result<never, Failure> => err({ kind: 'usage', message });

function checkUsage(path: string | undefined, flags: DumpFlags): Result<unknown, Failure> {
  if (path !== undefined && flags.pid !== undefined) return usage('give a path or --pid, not both');
  if (flags.format === 'yaml' && flags.analyzer) {
    return usage('--format yaml has no place for findings; use --analyzer with another format');
  }
  if (flags.format === 'sentry' && isatty(STDOUT)) {
    return usage('a Sentry envelope is binary; send it to a file or a pipe');
  }
  const folders = (flags.shaders ?? []).map((dir) =>
    attempt(`read --shaders ${dir}`, () => readdirSync(dir)),
  );
  return Result.combine(folders).orElse(({ message }) => usage(message));
}

async function findSources(path: string | undefined): Promise<Result<Source[], Failure>> {
  if (path === '-') return ok([{ store: standardInput, files: ['-'] }]);
  const where = path ?? (await import('../folder/output-folder')).outputFolder();
  if (path === undefined && !existsSync(where)) {
    return err({ kind: 'not-found', message: `no crash has been saved in ${where}; give the path of one` });
  }
  return locate(where).map((crashes) => crashes.map((files) => ({ store: disk, files })));
}

async function readNewest(path: string | undefined): Promise<Result<Input, Failure>> {
  const found = await findSources(path);
  if (found.isErr()) return err(found.error);
  const sources = [...found.value.slice(0, -1), ...likeliest(await expand(found.value.at(-1) as Source))];
  const source = sources.at(-1) as Source;
  const name = source.store.label(source.files[0]);
  if (sources.length > 1) say(`showing ${name}, the newest of ${sources.length} crashes there`);
  return (await load(source))
    .map((loaded) => ({ ...loaded, source, crash: withShadersBeside(loaded.crash, source) }))
    .mapErr(({ kind, file, message }) => ({ kind, message: `cannot read ${file}: ${message}` }));
}

async function render(input: Input, flags: DumpFlags, analyzers: readonly Analyzer[]): Promise<Chunks> {
  const { commands } = flags;
  const yamlFilters = { commands, commandBuffers: commands };
  if (flags.format === 'yaml') {
    // The other formats carry the warnings themselves.
    for (const warning of input.crash.warnings) say(`warning: ${warning}`);
    return (await import('../formats/yaml')).writeDumpChunks(input.crash, yamlFilters);
  }

  const candidates = shaderCandidates(flags.shaders ?? [], input.source);
  const diagnosis = diagnoseWithTools(input.crash, { analyzers, shaderCandidates: candidates });
  switch (flags.format) {
    case 'text':
      return [
        (await import('../formats/report')).renderText(diagnosis, { ...terminalOptions(STDOUT), commands }),
      ];
    case 'html':
      return [(await import('../formats/report')).renderHtml(diagnosis, { commands })];
    case 'json':
      return jsonChunks(toJson(diagnosis, { commands }));
    case 'sentry':
      return (await import('../formats/sentry')).sentryEnvelope(diagnosis, input, yamlFilters);
  }
}

export async function dumpCommand(
  path: string | undefined,
  flags: DumpFlags,
): Promise<Result<unknown, Failure>> {
  const checked = checkUsage(path, flags);
  if (checked.isErr()) return checked;
  const analyzers = flags.analyzer
    ? await (await import('../input/analyzers')).loadAnalyzers(flags.analyzer)
    : ok([]);
  if (analyzers.isErr()) return analyzers;
  const input =
    flags.pid === undefined
      ? await readNewest(path)
      : (await import('../journal/live')).snapshotProcess(flags.pid);
  if (input.isErr()) return input;
  return print(await render(input.value, flags, analyzers.value));
}
