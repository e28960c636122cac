import type {
  Batch,
  Execution,
  HostWait,
  Progress,
  Queue,
  SemaphoreOperation,
  Submission,
  VulkanObject,
} from '@cdl/core';
import type {
  DumpBufferState,
  DumpQueue,
  DumpSemaphore,
  DumpSubmit,
  DumpSubmitInfo,
  DumpWaitingThread,
} from '../schema';
import { knownBufferStates, type ListedBuffer } from './buffers';
import { defined, type Entry, type Keys } from './entry';
import { maxUint64 } from './numbers';
import { forced, hasStarted, progressOf } from './progress';

export const queueKeys: Keys<DumpQueue> = [
  'handle',
  'queueFamilyIndex',
  'index',
  'flags',
  'completedSeq',
  'submittedSeq',
  'IncompleteSubmits',
];
export const threadKeys: Keys<DumpWaitingThread> = ['PID', 'TID', 'waitType', 'WaitSemaphores'];
const submitKeys: Keys<DumpSubmit> = ['type', 'startSeq', 'endSeq', 'SubmitInfos'];
const batchKeys: Keys<DumpSubmitInfo> = [
  'startSeq',
  'endSeq',
  'state',
  'CommandBuffers',
  'WaitSemaphores',
  'SignalSemaphores',
];
const semaphoreKeys: Keys<DumpSemaphore> = ['handle', 'type', 'value', 'lastValue'];

/** How a submission names a command buffer: its handle, its state and its `queueSeq`. */
export const mentionPattern = /^(.*\]) (\w+) (\d+)$/s;

/** Hands each listed command buffer to the first submission that names it. */
export class BufferPool {
  private readonly free = new Map<string, ListedBuffer[]>();
  private readonly taken = new Set<ListedBuffer>();

  constructor(private readonly all: readonly ListedBuffer[]) {
    for (const buffer of all.toReversed()) {
      const key = keyOf(buffer.execution.recording.commandBuffer, buffer.state, buffer.queueSeq);
      const sharing = this.free.get(key) ?? [];
      sharing.push(buffer);
      this.free.set(key, sharing);
    }
  }

  /** `repeat`: it is listed, but for an earlier submission. */
  take(commandBuffer: VulkanObject, state: string, queueSeq: number): ListedBuffer | 'repeat' | undefined {
    const sharing =
      this.free.get(keyOf(commandBuffer, state, queueSeq)) ??
      this.free.get(keyOf(commandBuffer, state, undefined));
    const buffer = sharing?.pop();
    if (buffer?.showsRun) this.taken.add(buffer);
    return buffer ?? (sharing && 'repeat');
  }

  rest(): Execution[] {
    return this.all.filter((buffer) => !this.taken.has(buffer)).map(({ execution }) => execution);
  }
}

function keyOf({ handle }: VulkanObject, state: string | undefined, queueSeq: number | undefined): string {
  return `${handle} ${state} ${queueSeq}`;
}

interface QueueContext {
  readonly pool: BufferPool;
  /** The dump's version calls a buffer COMPLETED on the word of its markers alone. */
  readonly overstatesCompletion: boolean;
}

export function readQueue(entry: Entry<DumpQueue>, context: QueueContext): Queue | undefined {
  const object = entry.object('handle', 'VkQueue');
  if (!object) return entry.discard('a handle');
  const submittedSeq = entry.number('submittedSeq');
  const counter = entry.bigint('completedSeq') ?? 0n;
  const isGarbage = counter > (submittedSeq ?? Number.MAX_SAFE_INTEGER);
  if (isGarbage)
    entry.reading.warn(`${entry.pathTo('completedSeq')} is past what was submitted, so it was not believed.`);
  const completed = isGarbage ? 0 : Number(counter);

  // A dump's numbers rise by several for each submission, and the model's by one.
  let listedUpTo = completed;
  let sequence = completed;
  const submissions = entry.each('IncompleteSubmits', submitKeys, (submit) => {
    listedUpTo = Math.max(listedUpTo, submit.number('endSeq') ?? 0);
    return readSubmission(submit, ++sequence, context, completed);
  });
  const hasUnlisted = (submittedSeq ?? 0) > listedUpTo;
  return {
    object,
    family: entry.number('queueFamilyIndex') ?? 0,
    index: entry.number('index') ?? 0,
    flags: entry.texts('flags'),
    submitted: submissions.length > 0 ? sequence + Number(hasUnlisted) : (submittedSeq ?? completed),
    completed,
    submissions,
  };
}

function readSubmission(
  entry: Entry<DumpSubmit>,
  sequence: number,
  { pool, overstatesCompletion }: QueueContext,
  completed: number,
): Submission {
  let fence: VulkanObject | undefined;
  const takeStrayFence = (text: string): boolean => {
    const object = entry.reading.objects.get(text, 'VkFence');
    fence = object ?? fence;
    return text === 'Fence' || object !== undefined;
  };
  const readBatch = (batch: Entry<DumpSubmitInfo>): Batch => {
    const state = batch.word('state', ['NOT_STARTED', 'INCOMPLETE', 'WAITING_ON_SEMAPHORES']);
    const mentioned = batch
      .texts('CommandBuffers')
      .flatMap((text, index) => resolve(text, index, batch, pool) ?? []);
    fence ??= mentioned.find((buffer) => buffer.fence)?.fence;
    let executions = mentioned.map(({ execution }) => execution);
    const isBehindOthers = state === 'NOT_STARTED' && sequence > completed + 1;
    if (isBehindOthers)
      executions = executions.map((each) => (isUnmarked(each) ? forced(each, 'not-started') : each));
    if (state === 'INCOMPLETE') executions = placeUnfinishedWork(executions, overstatesCompletion);
    return {
      waits: batch.each('WaitSemaphores', semaphoreKeys, readSemaphore),
      executions,
      signals: batch.each('SignalSemaphores', semaphoreKeys, readSemaphore),
    };
  };
  const batches = entry.each('SubmitInfos', batchKeys, readBatch, takeStrayFence);
  const call = entry.text('type') ?? 'vkQueueSubmit';
  return defined({ sequence, call, fence, queueLabels: [], insertedLabels: [], openLabels: [], batches });
}

function isUnmarked({ progress }: Execution): boolean {
  return progress.state === 'unknown' && progress.lastCompleted === 0;
}

/** The queue says that the batch is under way, which outweighs buffers that all deny it. */
function placeUnfinishedWork(executions: Execution[], overstatesCompletion: boolean): Execution[] {
  const last = executions.at(-1);
  if (!executions.some(hasStarted)) {
    // Where commands are listed, so are the markers, and none of them was reached.
    const unlisted = executions.every(({ recording }) => recording.commands.length === 0);
    return unlisted ? executions.map((each) => forced(each, 'unknown')) : executions;
  }
  const isDone =
    last && overstatesCompletion && executions.every(({ progress }) => progress.state === 'complete');
  return isDone
    ? executions.with(-1, { ...last, progress: { ...last.progress, state: 'maybe-complete' } })
    : executions;
}

function resolve(
  text: string,
  index: number,
  batch: Entry<DumpSubmitInfo>,
  pool: BufferPool,
): Pick<ListedBuffer, 'execution' | 'fence'> | undefined {
  const [, handle = text, written = '', queueSeq] = mentionPattern.exec(text) ?? [];
  const commandBuffer = batch.reading.objects.get(handle, 'VkCommandBuffer');
  const state = knownBufferStates.find((each) => each === written);
  if (!commandBuffer || !state) batch.keep(`CommandBuffers[${index}]`, text);
  if (!commandBuffer) {
    batch.reading.warn(`${batch.pathTo('CommandBuffers')} has an item that names no command buffer.`);
    return undefined;
  }
  const listed = pool.take(commandBuffer, written, Number(queueSeq));
  if (typeof listed === 'object' && listed.showsRun) return listed;

  const recording = {
    commandBuffer,
    level: 'primary',
    simultaneousUse: false,
    commands: [],
    whole: false,
  } as const;
  const progress = progressOf(
    listed === 'repeat' && state === 'INCOMPLETE' ? 'not-started' : stateOfMention(state),
  );
  return { execution: { recording, progress, secondaries: new Map() }, fence: undefined };
}

/** Of a submitted buffer whose markers are not given. */
function stateOfMention(state: DumpBufferState | undefined): Progress['state'] {
  if (state === 'COMPLETED') return 'complete';
  if (state === 'MAYBE_COMPLETE') return 'maybe-complete';
  return state === 'NOT_STARTED' ? 'not-started' : 'unknown';
}

function readSemaphore(entry: Entry<DumpSemaphore>): SemaphoreOperation | undefined {
  const semaphore = entry.object('handle', 'VkSemaphore');
  const type = entry.word('type', ['Binary', 'Timeline']) === 'Binary' ? 'binary' : 'timeline';
  const value = entry.bigint('value') ?? (type === 'binary' ? 1n : undefined);
  if (!semaphore || value === undefined) return entry.discard('a handle or a value');
  const lastValue = entry.bigint('lastValue');
  // What a driver answers once the device is lost.
  return defined<SemaphoreOperation>({
    semaphore,
    type,
    value,
    current: lastValue === maxUint64 ? undefined : lastValue,
  });
}

export function readHostWait(entry: Entry<DumpWaitingThread>): HostWait {
  const semaphores = entry.each('WaitSemaphores', semaphoreKeys, readSemaphore);
  return {
    threadId: entry.number('TID') ?? 0,
    call: semaphores.length > 0 ? 'vkWaitSemaphores' : 'an unknown call',
    mode: entry.word('waitType', ['WaitForAll', 'WaitForAny']) === 'WaitForAny' ? 'any' : 'all',
    semaphores,
    fences: [],
    queues: [],
  };
}
