import type { Crash, Instance, System } from '@cdl/core';
import { parseBoolean } from '../read/numbers';
import type { Dump, DumpInstance, DumpSettings, DumpSystem } from '../schema';
import { signature, sizeUnits } from '../spellings';
import type { Filters } from './options';
import { type Fields, handleText, hex32, mappingLines, scalar } from './text';

const banner = `# ----------------------------------------------------------------
# -                    CRASH DIAGNOSTIC LAYER                    -
# ----------------------------------------------------------------
${signature}

`;

/** The version of LunarG's layer whose keys and states these are. */
const formatVersion = '1.4.341';

export function headerLines(crash: Crash, instance: Instance | undefined, filters: Filters): string {
  const { startTime, elapsedMs } = crash;
  const header: Fields<Dump> = {
    version: formatVersion,
    startTime:
      startTime && (/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/.test(startTime) ? startTime : scalar(startTime)),
    timeSinceStart: elapsedMs === undefined ? undefined : duration(elapsedMs),
    Settings: settingsBlock(instance?.settings ?? {}, filters),
    SystemInfo: systemBlock(crash.system),
    Instance: instance && instanceBlock(instance),
  };
  return banner + mappingLines(header, '');
}

export function text(value: string | undefined): string | undefined {
  return value === undefined ? undefined : scalar(value);
}

export function apiVersion(packed: number | undefined): string | undefined {
  if (packed === undefined) return undefined;
  return `${(packed >>> 22) & 0x7f}.${(packed >>> 12) & 0x3ff}.${packed & 0xfff} (${hex32(packed)})`;
}

function duration(elapsedMs: number): string {
  const pad = (value: number, digits = 2): string => String(Math.floor(value)).padStart(digits, '0');
  const seconds = elapsedMs / 1000;
  return `${pad(seconds / 3600)}:${pad((seconds / 60) % 60)}:${pad(seconds % 60)}.${pad(elapsedMs % 1000, 3)}`;
}

function size(bytes: number | undefined): string | undefined {
  if (bytes === undefined) return undefined;
  const unit = Math.max(
    sizeUnits.slice(0, 4).findLastIndex((_, power) => bytes >= 1024 ** power),
    0,
  );
  return `${Math.floor(bytes / 1024 ** unit)} ${sizeUnits[unit]}`;
}

/** Only the settings that LunarG's dumps have, and the filters as they were applied. */
function settingsBlock(settings: Instance['settings'], filters: Filters): Fields<DumpSettings> {
  const flag = (key: keyof DumpSettings): boolean | undefined => parseBoolean(settings[key] ?? '');
  return {
    output_path: text(settings.output_path),
    trace_on: flag('trace_on'),
    dump_queue_submits: filters.queueSubmits,
    dump_command_buffers: filters.commandBuffers,
    dump_commands: filters.commands,
    dump_shaders: /^(off|on_crash|on_bind|all)$/.exec(settings.dump_shaders ?? '')?.[0],
    trigger_watchdog_timeout: flag('trigger_watchdog_timeout'),
    watchdog_timeout_ms: /^\d+$/.exec(settings.watchdog_timeout_ms ?? '')?.[0],
    track_semaphores: flag('track_semaphores'),
    trace_all_semaphores: flag('trace_all_semaphores'),
    instrument_all_commands: flag('instrument_all_commands'),
    sync_after_commands: flag('sync_after_commands'),
  };
}

function systemBlock(system: System): Fields<DumpSystem> {
  return {
    osName: text(system.osName),
    osVersion: text(system.osVersion),
    osBitdepth: text(system.architecture),
    osAdditional: system.kernel === undefined ? undefined : { kernel: scalar(system.kernel) },
    cpuName: text(system.cpuName),
    numCpus: system.cpuCount,
    totalRam: size(system.totalRam),
    totalDiskSpace: size(system.totalDisk),
    availDiskSpace: size(system.availableDisk),
  };
}

function instanceBlock(instance: Instance): Fields<DumpInstance> {
  return {
    handle: scalar(handleText(instance.object, ' ')),
    applicationInfo: {
      application: text(instance.application),
      applicationVersion: instance.applicationVersion,
      engine: text(instance.engine),
      engineVersion: instance.engineVersion,
      apiVersion: apiVersion(instance.apiVersion),
    },
    extensions: instance.extensions.map(scalar),
  };
}
