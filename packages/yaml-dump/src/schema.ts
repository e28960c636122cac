/**
 * The keys of `cdl_dump.yaml`, as a YAML 1.2 parser loads them. The published JSON Schema is made from these
 * types, and the reader's keys are checked against them.
 */

/**
 * `0x`, 16 hex digits, and the object's name in brackets. A name may hold anything.
 * @pattern ^0x[0-9A-Fa-f]{16} ?\[[\s\S]*\]$
 */
export type DumpHandle = string;

/**
 * Up to 64 bits, in decimal or hex. Load it as a big integer, or it may be rounded.
 * @asType integer
 * @minimum 0
 */
export type DumpInteger = number | bigint;

/** Text, which LunarG's layer leaves unquoted even where a parser takes it for something else. */
export type DumpText = string | number | boolean | null;

export type DumpBufferState =
  | 'CREATED'
  | 'BEGIN_CALLED'
  | 'END_CALLED'
  | 'SUBMITTED'
  | 'INVALID'
  | 'RESET'
  | 'NOT_STARTED'
  | 'INCOMPLETE'
  | 'MAYBE_COMPLETE'
  | 'COMPLETED';

/** A whole `cdl_dump.yaml`. */
export interface Dump {
  version: string;
  /** `YYYY-MM-DD HH:MM:SS`, in the machine's time zone. */
  startTime?: string;
  /** `HH:MM:SS.mmm`. */
  timeSinceStart?: string;
  Settings?: DumpSettings;
  SystemInfo?: DumpSystem;
  Instance?: DumpInstance;
  Device?: DumpDevice;
}

export interface DumpSettings {
  output_path?: DumpText;
  trace_on?: boolean;
  dump_queue_submits?: 'running' | 'pending';
  dump_command_buffers?: 'running' | 'pending' | 'all';
  dump_commands?: 'running' | 'pending' | 'all';
  dump_shaders?: 'off' | 'on_crash' | 'on_bind' | 'all';
  trigger_watchdog_timeout?: boolean;
  watchdog_timeout_ms?: DumpInteger;
  track_semaphores?: boolean;
  trace_all_semaphores?: boolean;
  instrument_all_commands?: boolean;
  sync_after_commands?: boolean;
}

export interface DumpSystem {
  osName?: DumpText;
  osVersion?: DumpText;
  /** The architecture, such as `x86_64`. */
  osBitdepth?: DumpText;
  osAdditional?: { kernel?: DumpText };
  cpuName?: DumpText;
  numCpus?: DumpInteger;
  /** Such as `23 GB`. */
  totalRam?: string;
  totalDiskSpace?: string;
  availDiskSpace?: string;
}

export interface DumpInstance {
  handle: DumpHandle;
  applicationInfo?: {
    application?: DumpText;
    applicationVersion?: DumpInteger;
    engine?: DumpText;
    engineVersion?: DumpInteger;
    /** Such as `1.3.0 (0x00403000)`. */
    apiVersion?: string;
  };
  extensions: string[];
}

export interface DumpDevice {
  handle: DumpHandle;
  deviceName: DumpText;
  apiVersion?: string;
  /** Such as `0x00000001 (1)`. */
  driverVersion?: string;
  vendorID?: DumpInteger;
  deviceID?: DumpInteger;
  extensions: string[];
  DeviceFaultInfo?: DumpFault;
  Queues: DumpQueue[];
  WaitingThreads?: DumpWaitingThread[];
  CommandBuffers: DumpCommandBuffer[];
}

export interface DumpFault {
  description: DumpText;
  faultAddressRanges?: DumpFaultAddress[];
  VendorInfos?: { description: DumpText; faultCode: DumpInteger; faultData: DumpInteger }[];
  vendorBinaryFile?: DumpText;
}

export interface DumpFaultAddress {
  type?:
    | 'No Fault'
    | 'Invalid Read'
    | 'Invalid Write'
    | 'Invalid Execute'
    | 'Unknown Instruction Pointer'
    | 'Invalid Instruction Pointer'
    | 'Instruction Pointer Fault';
  begin: DumpInteger;
  /** The last address at which the fault may lie. */
  end: DumpInteger;
  matchingAddressRecords?: DumpAddressRecord[];
  /** A mere neighbour, at any distance. */
  priorAddressRecord?: DumpAddressRecord;
  nextAddressRecord?: DumpAddressRecord;
}

export interface DumpAddressRecord {
  begin: DumpInteger;
  /** The first address past the object. */
  end: DumpInteger;
  type: string;
  handle: DumpHandle;
  currentlyBound: boolean;
}

export interface DumpQueue {
  handle: DumpHandle;
  queueFamilyIndex: DumpInteger;
  index: DumpInteger;
  flags: string[];
  completedSeq: DumpInteger;
  submittedSeq: DumpInteger;
  IncompleteSubmits?: DumpSubmit[];
}

export interface DumpSubmit {
  /** The call, such as `vkQueueSubmit`. */
  type: string;
  startSeq: DumpInteger;
  endSeq: DumpInteger;
  /** LunarG's layer may add the word `Fence` and a handle as two more items. */
  SubmitInfos: (DumpSubmitInfo | string)[];
}

export interface DumpSubmitInfo {
  startSeq: DumpInteger;
  endSeq: DumpInteger;
  state: 'NOT_STARTED' | 'INCOMPLETE' | 'WAITING_ON_SEMAPHORES';
  /** Each is a handle, a state and a `queueSeq`, with spaces between. */
  CommandBuffers?: string[];
  WaitSemaphores?: DumpSemaphore[];
  SignalSemaphores?: DumpSemaphore[];
}

export interface DumpSemaphore {
  handle: DumpHandle;
  type: 'Binary' | 'Timeline';
  value: DumpInteger;
  lastValue?: DumpInteger;
}

export interface DumpWaitingThread {
  PID: DumpInteger;
  TID: DumpInteger;
  waitType: 'WaitForAll' | 'WaitForAny';
  WaitSemaphores: DumpSemaphore[];
}

export interface DumpCommandBuffer {
  state: DumpBufferState;
  handle: DumpHandle;
  commandPool: DumpHandle;
  queue?: DumpHandle;
  fence?: DumpHandle;
  queueSeq?: DumpInteger;
  level: 'Primary' | 'Secondary';
  stateInheritance?: boolean;
  simultaneousUse: boolean;
  beginValue?: DumpInteger;
  endValue?: DumpInteger;
  /** 0, `beginValue`, a command's `checkpointValue`, or `endValue`. */
  topCheckpointValue?: DumpInteger;
  bottomCheckpointValue?: DumpInteger;
  lastStartedCommand?: DumpInteger;
  lastCompletedCommand?: DumpInteger;
  Commands: DumpCommand[];
}

export interface DumpCommand {
  /** `vkBeginCommandBuffer` is 1. */
  id: DumpInteger;
  checkpointValue: DumpInteger;
  name: string;
  state: 'NOT_SUBMITTED' | 'SUBMITTED' | 'NOT_STARTED' | 'INCOMPLETE' | 'COMPLETED' | 'INVALID';
  /** Outermost first. */
  labels?: DumpText[];
  parameters: DumpParameters;
  internalState?: { pipeline: DumpPipeline; descriptorSets: { index: DumpInteger; set: DumpHandle }[] };
  message?: string;
}

/** Under Vulkan's names. LunarG's layer writes those of `vkCmdExecuteCommands` as one complex key. */
export interface DumpParameters {
  pCommandBuffers?: (DumpCommandBuffer | DumpHandle)[] | 'nullptr';
  [name: string]: unknown;
}

/** Empty where it is unknown. */
export interface DumpPipeline {
  handle?: DumpHandle;
  bindPoint?: 'graphics' | 'compute';
  shaderInfos?: { stage?: 'vs' | 'tc' | 'te' | 'gs' | 'fs' | 'cs'; module: DumpHandle; entry: DumpText }[];
}
