import { commandKind } from '../classify';
import type { Recording } from '../model/commands';
import { applyCommand } from './machine';
import { unknownState } from './state';
import { adoptStated } from './stated';
import type { CommandState } from './types';

const checkpointInterval = 128;

/** Whether the source omits commands just before the one at this index. */
export function followsGap({ commands, whole }: Recording, index: number): boolean {
  return !whole && commands[index]?.id !== (commands[index - 1]?.id ?? 0) + 1;
}

/**
 * The state at every command of a recording. Each is the result of all the commands before it, whichever
 * are asked for. Checkpoints and a cursor make reading in order O(1), and any other read one short replay.
 */
export class StateTimeline {
  readonly #recording: Recording;
  readonly #initial: () => CommandState;
  readonly #crossesBuffers: boolean;
  readonly #checkpoints: CommandState[] = [];
  #index = 0;
  #state: CommandState | undefined;

  /** `crossesBuffers`: the device may carry state from one command buffer to the next. */
  constructor(recording: Recording, initial: () => CommandState, crossesBuffers: boolean) {
    this.#recording = recording;
    this.#initial = crossesBuffers ? () => unknownState : initial;
    this.#crossesBuffers = crossesBuffers;
  }

  /** The state that the command at this index finds. */
  at(target: number): CommandState {
    let index = this.#index;
    let state = this.#state ?? this.#arrive(this.#initial(), 0);
    const nearest = Math.min(Math.floor(target / checkpointInterval), this.#checkpoints.length - 1);
    if (target < index || nearest * checkpointInterval > index) {
      index = nearest * checkpointInterval;
      state = this.#checkpoints[nearest] ?? state;
    }
    for (; index < target; index++) state = this.#arrive(this.#leave(state, index), index + 1);
    this.#index = index;
    this.#state = state;
    return state;
  }

  #arrive(before: CommandState, index: number): CommandState {
    const command = this.#recording.commands[index];
    let state = followsGap(this.#recording, index) ? unknownState : before;
    if (command?.stated) state = adoptStated(state, command);
    if (index % checkpointInterval === 0) this.#checkpoints[index / checkpointInterval] = state;
    return state;
  }

  #leave(state: CommandState, index: number): CommandState {
    const command = this.#recording.commands[index];
    if (!command) return state;
    return this.#crossesBuffers && commandKind(command) === 'execute'
      ? unknownState
      : applyCommand(state, command);
  }
}
