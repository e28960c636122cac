// LunarG's layer packs a command's number into 16 bits of an NV checkpoint, so that in a long command buffer
// the number that it reports can be short by a multiple of 65,536.
import type { Command, Recording } from '@cdl/core';
import { endValue } from '../spellings';
import { type Claims, lastId } from './progress';

const period = endValue + 1;

/** What the dump tells of how its markers were written. */
export interface Marking {
  /** `maybe`: a dump does not say which extension it used. */
  readonly nvCheckpoints: 'yes' | 'maybe' | 'no';
  readonly everyCommand: boolean;
}

export type Unwrapped =
  | { readonly kind: 'sound' }
  | { readonly kind: 'moved'; readonly top: number; readonly bottom: number }
  /** `candidates` are the ids that the last started command may have; empty if none of them is listed. */
  | { readonly kind: 'ambiguous'; readonly candidates: readonly number[] };

/** These get no marker unless every command does, so a marker that names one is another command's. */
const unmarked = /^vkCmd(PushConstants|BindDescriptorSets|BeginDebugUtilsLabelEXT)$/;

export function unwrap({ top, bottom = 0 }: Claims, recording: Recording, marking: Marking): Unwrapped {
  if (top === undefined || Math.max(top, bottom) >= period || marking.nvCheckpoints === 'no')
    return { kind: 'sound' };
  const isUnmarked = (command: Command | undefined): boolean =>
    command !== undefined && !marking.everyCommand && unmarked.test(command.name);
  const last = lastId(recording);
  if (last < period - 1) {
    // The list may be a window of a longer buffer, and then only a marker that cannot be tells.
    const window = recording.commands.filter(({ id }) => id > bottom && id <= top);
    const impossible =
      marking.nvCheckpoints === 'yes'
        ? isUnmarked(window.at(-1))
        : window.length > 0 && window.every(isUnmarked);
    const endIsListed = recording.commands.at(-1)?.name === 'vkEndCommandBuffer';
    const isWrapped = impossible && !endIsListed && window.at(-1)?.id === top;
    return isWrapped ? { kind: 'ambiguous', candidates: [] } : { kind: 'sound' };
  }

  const lead = (top - bottom + period) % period;
  const byId = new Map(recording.commands.map((command) => [command.id, command]));
  const fitting = recording.commands
    .filter(({ id }) => id >= top && id >= lead && (id - top) % period === 0)
    .filter((command) => !isUnmarked(command) && !isUnmarked(byId.get(command.id - lead)))
    .map(({ id }) => id);
  const [only] = fitting;
  if (only === undefined || fitting.length > 1) return { kind: 'ambiguous', candidates: fitting };
  return only === top ? { kind: 'sound' } : { kind: 'moved', top: only, bottom: only - lead };
}
