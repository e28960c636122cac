import type { Progress } from './model/commands';

/** `in-flight`: inside the window that the markers leave open, so it may be running. */
export type CommandStatus = Progress['state'];

/** `running`: the last completed command through the last started. `pending`: the last completed onward. */
export type CommandFilter = 'running' | 'pending' | 'all';

/** How far the command with that id got. */
export function commandStatus(progress: Progress, id: number): CommandStatus {
  if (progress.state !== 'in-flight' && progress.state !== 'unknown') return progress.state;
  if (id <= progress.lastCompleted) return 'complete';
  if (progress.state === 'unknown') return 'unknown';
  return id <= progress.lastStarted ? 'in-flight' : 'not-started';
}

/** Whether a filter shows the command with that id. Where progress is unknown, any of them may be running. */
export function isShown(progress: Progress, id: number, filter: CommandFilter): boolean {
  if (filter === 'all') return true;
  if (id < progress.lastCompleted) return false;
  return filter === 'pending' || progress.state === 'unknown' || id <= progress.lastStarted;
}
