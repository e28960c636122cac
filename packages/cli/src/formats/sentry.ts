// A Sentry envelope: a header line, then for each item a header line and its payload.
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { type CrashSummary, type Diagnosis, summarize } from '@cdl/analyze';
import { keepShaders } from '@cdl/capture';
import type { StackFrame } from '@cdl/core';
import { writeDump } from '@cdl/yaml-dump';
import type { Loaded } from '../input/read';
import type { Chunks } from '../system/streams';
import { stringify } from './json';

const MAX_TAG_KEY = 32;
const MAX_TAG_VALUE = 200;
/** Sentry refuses an event of more than 1 MB, and a render pass can hold any number of suspects. */
const MAX_LISTED = 20;

/** Sentry drops a tag that is empty, too long or has a line break, so they are made to fit. */
function tagsOf(
  summary: CrashSummary,
  annotations: Readonly<Record<string, string>>,
): Record<string, string> {
  const tags = {
    ...annotations,
    'cdl.verdict': summary.kind,
    'cdl.trigger': summary.trigger,
    'cdl.markers': summary.markers,
    'cdl.command': summary.command,
    'cdl.labels': summary.labels,
    'cdl.pipeline': summary.pipeline,
    'cdl.driver': summary.driver,
    'cdl.engine': summary.engine,
    'gpu.name': summary.gpu,
  };
  const fitKey = (key: string): string => key.replace(/[^\w.:-]/g, '_').slice(0, MAX_TAG_KEY);
  const fitValue = (value: string): string =>
    [...value.replace(/[\r\n]+/g, ' ')].slice(0, MAX_TAG_VALUE).join('');
  return Object.fromEntries(
    Object.entries(tags).flatMap(([key, value]) => (key && value ? [[fitKey(key), fitValue(value)]] : [])),
  );
}

function stackTrace(stack: readonly StackFrame[]): object {
  const frames = stack.map((frame) => ({
    package: frame.module,
    function: frame.function ?? `${basename(frame.module)}+0x${frame.offset.toString(16)}`,
    filename: frame.file,
    lineno: frame.line,
  }));
  return { frames: frames.reverse() };
}

function eventOf(diagnosis: Diagnosis, summary: CrashSummary, id: string): object {
  const { crash, context, verdict, suspects, findings } = diagnosis;
  const stack = suspects[0]?.stack;
  const { application, applicationVersion } = context;
  return {
    event_id: id,
    // A YAML dump has only local time in an unknown zone. Sentry then takes the time of arrival.
    timestamp: crash.startEpochMs && (crash.startEpochMs + (crash.elapsedMs ?? 0)) / 1000,
    platform: 'native',
    logger: 'cdl',
    level: verdict.kind === 'idle' || verdict.kind === 'running' ? 'info' : 'fatal',
    fingerprint: [verdict.fingerprint],
    release:
      application && applicationVersion
        ? `${application}@${applicationVersion}`.replace(/[\p{Cc}/\\]/gu, '_').slice(0, MAX_TAG_VALUE)
        : undefined,
    exception: {
      values: [{ type: verdict.kind, value: verdict.summary, stacktrace: stack && stackTrace(stack) }],
    },
    tags: tagsOf(summary, context.annotations),
    contexts: {
      app: { app_name: application, app_version: applicationVersion },
      gpu: { name: context.gpu, version: context.driver, api_type: 'Vulkan' },
      os: { name: crash.system.osName, version: crash.system.osVersion, kernel_version: crash.system.kernel },
    },
    extra: {
      suspects: suspects.slice(0, MAX_LISTED).map(({ command, labels, pipeline }) => ({
        id: command.id,
        name: command.name,
        labels,
        pipeline: pipeline?.name,
      })),
      findings: findings
        .slice(0, MAX_LISTED)
        .map(({ analyzer, severity, message }) => ({ analyzer, severity, message })),
      annotations: context.annotations,
      warnings: diagnosis.warnings.slice(0, MAX_LISTED),
    },
  };
}

const line = (value: object): string => `${stringify(value)}\n`;

/** Its length is stated, as its bytes may hold line breaks. */
function attachment(filename: string, type: string, payload: string | Uint8Array): (string | Uint8Array)[] {
  const header = { type: 'attachment', filename, content_type: type, length: Buffer.byteLength(payload) };
  return [line(header), payload, '\n'];
}

/** `yaml` are the filters of the attached `cdl_dump.yaml`. */
export function sentryEnvelope(
  diagnosis: Diagnosis,
  { bytes, name }: Loaded,
  yaml: Parameters<typeof writeDump>[1],
): Chunks {
  const { crash } = diagnosis;
  // From the content, so that Sentry counts a crash once however often it is uploaded.
  const id = createHash('sha256').update(bytes).digest('hex').slice(0, 32);
  // Shaders are private, and an envelope is made to be sent away.
  const capture = crash.source.format === 'capture' && keepShaders(bytes, new Set()).unwrapOr(undefined);
  const isPlainDump = crash.source.format === 'yaml' && /\.ya?ml$/.test(name);
  return [
    line({ event_id: id }),
    line({ type: 'event' }),
    line(eventOf(diagnosis, summarize(diagnosis, name), id)),
    ...attachment('cdl_dump.yaml', 'text/plain', isPlainDump ? bytes : writeDump(crash, yaml)),
    ...(capture ? attachment('capture.cdl', 'application/octet-stream', capture) : []),
  ];
}
