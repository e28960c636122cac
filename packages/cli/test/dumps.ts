// YAML dumps for tests and benchmarks, in the form that LunarG's layer writes.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export interface DumpShape {
  readonly label?: string;
  readonly pipeline?: string;
  readonly gpu?: string;
  readonly applicationVersion?: number;
  /** Varies the handles, as another run would. */
  readonly seed?: number;
  /** Completed commands listed before the dispatch that hangs. */
  readonly commands?: number;
}

export function dumpText(shape: DumpShape = {}): string {
  const {
    label = 'bloom',
    pipeline = 'blur',
    gpu = 'Test GPU',
    applicationVersion = 1,
    seed = 0,
    commands = 1,
  } = shape;
  const address = (id: number): string =>
    `0x${(0x55000000 + seed * 256 + id).toString(16).padStart(16, '0')}`;
  const handle = (id: number, name = ''): string =>
    name ? JSON.stringify(`${address(id)}[${name}]`) : `${address(id)}[]`;
  const dispatch = (id: number, state: string, groups: number): string => `
        -  # Command:
          id: ${id}
          checkpointValue: 0x${(id + 1).toString(16).padStart(8, '0')}
          name: vkCmdDispatch
          state: ${state}
          labels:
            - ${JSON.stringify(label)}
          parameters:
            groupCountX: ${groups}
            groupCountY: 1
            groupCountZ: 1
          internalState:
            pipeline:
              handle: ${handle(8, pipeline)}
              bindPoint: compute
              shaderInfos:
                - stage: cs
                  module: ${handle(9)}
                  entry: main
            descriptorSets:
              []`;
  const completed = Array.from({ length: commands }, (_, index) => dispatch(4 + index, 'COMPLETED', 1));
  return `version: 1.4.341
startTime: 2025-03-01 10:00:00
timeSinceStart: 00:00:31.250
Settings:
  output_path: cdl_output
  dump_queue_submits: running
  dump_command_buffers: running
  dump_commands: running
  dump_shaders: off
  trigger_watchdog_timeout: true
  watchdog_timeout_ms: 30000
SystemInfo:
  osName: Debian GNU/Linux
  osVersion: 12
  osBitdepth: x86_64
  cpuName: Test CPU
  numCpus: 8
  totalRam: 16 GB
Instance:
  handle: ${handle(1)}
  applicationInfo:
    application: Game
    applicationVersion: ${applicationVersion}
    engine: Engine
    engineVersion: 1
    apiVersion: 1.3.0 (0x00403000)
  extensions:
    - VK_EXT_debug_utils
Device:
  handle: ${handle(2)}
  deviceName: ${JSON.stringify(gpu)}
  apiVersion: 1.3.0 (0x00403000)
  driverVersion: 0x00000001 (1)
  vendorID: 0x00001002
  deviceID: 0x000073BF
  extensions:
    - VK_AMD_buffer_marker
  Queues:
    -  # Queue
      handle: ${handle(3)}
      queueFamilyIndex: 0
      index: 0
      flags:
        - graphics
        - compute
      completedSeq: 1
      submittedSeq: 4
      IncompleteSubmits:
        - type: vkQueueSubmit
          startSeq: 1
          endSeq: 4
          SubmitInfos:
            - startSeq: 1
              endSeq: 4
              state: INCOMPLETE
              CommandBuffers:
                - ${handle(4)} INCOMPLETE 3
  CommandBuffers:
    -  # CommandBuffer
      state: INCOMPLETE
      handle: ${handle(4)}
      commandPool: ${handle(5)}
      queue: ${handle(3)}
      queueSeq: 3
      level: Primary
      simultaneousUse: false
      lastStartedCommand: ${4 + commands}
      lastCompletedCommand: ${3 + commands}
      Commands:${completed.join('')}${dispatch(4 + commands, 'INCOMPLETE', 4242)}
`;
}

/** Writes a file and the folders above it, and gives its path. */
export function put(path: string, contents: string | Uint8Array): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}
