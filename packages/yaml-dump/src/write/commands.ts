import type { CommandStatus, ReplayedCommand } from '@cdl/core';
import type { DumpCommand, DumpPipeline } from '../schema';
import { beginValue, stages } from '../spellings';
import { type BlockMapping, type Fields, handle, hex32, mappingLines, scalar, unlessEmpty } from './text';
import { structBlock } from './values';

const commandStates: Readonly<Record<CommandStatus, DumpCommand['state']>> = {
  'not-submitted': 'NOT_SUBMITTED',
  'not-started': 'NOT_STARTED',
  'in-flight': 'INCOMPLETE',
  'maybe-complete': 'COMPLETED',
  complete: 'COMPLETED',
  unknown: 'SUBMITTED',
};

const lastCompleteMessage = `"'>>>>>>>>>>>>>> LAST COMPLETE COMMAND <<<<<<<<<<<<<<'"`;
const lastStartedMessage = `"'^^^^^^^^^^^^^^ LAST STARTED COMMAND ^^^^^^^^^^^^^^'"`;

/** The lines of one buffer's commands. Labels and state seldom change, so the last of each is kept as text. */
export class CommandWriter {
  private readonly keys: string;
  private labels: { readonly region: ReplayedCommand['region']; readonly lines: string } | undefined;
  private state:
    | (Pick<ReplayedCommand, 'pipeline' | 'descriptorSets'> & { readonly lines: string })
    | undefined;

  constructor(private readonly indent: string) {
    this.keys = `${indent}  `;
  }

  head(command: ReplayedCommand): string {
    const { keys } = this;
    const { id, name, status, region } = command;
    if (!this.labels || this.labels.region !== region)
      this.labels = {
        region,
        lines: mappingLines({ labels: unlessEmpty(command.labels.map(scalar)) }, keys),
      };
    return `${this.indent}-  # Command:
${keys}id: ${id}
${keys}checkpointValue: ${hex32(beginValue + id)}
${keys}name: ${scalar(name)}
${keys}state: ${commandStates[status]}
${this.labels.lines}`;
  }

  parameters({ command }: ReplayedCommand): string {
    return mappingLines({ parameters: structBlock(command.parameters) }, this.keys);
  }

  parametersBeforeSecondaries({ command }: ReplayedCommand): string {
    const others = structBlock({ ...command.parameters, pCommandBuffers: undefined });
    return `${this.keys}parameters:\n${mappingLines(others, `${this.keys}  `)}${this.keys}  pCommandBuffers:\n`;
  }

  tail(command: ReplayedCommand): string {
    const message = messageOf(command);
    return this.stateLines(command) + (message ? `${this.keys}message: ${message}\n` : '');
  }

  private stateLines(command: ReplayedCommand): string {
    if (command.bindPoint === undefined) return '';
    const { pipeline, descriptorSets } = command;
    if (this.state?.pipeline !== pipeline || this.state.descriptorSets !== descriptorSets)
      this.state = {
        pipeline,
        descriptorSets,
        lines: mappingLines({ internalState: stateBlock(command) }, this.keys),
      };
    return this.state.lines;
  }
}

function messageOf({ id, owner }: ReplayedCommand): string | undefined {
  const { state, lastCompleted, lastStarted } = owner.execution.progress;
  if (state !== 'in-flight') return undefined;
  if (id === lastCompleted) return lastCompleteMessage;
  return id === lastStarted ? lastStartedMessage : undefined;
}

function stateBlock(command: ReplayedCommand): BlockMapping {
  const descriptorSets = command.descriptorSets.flatMap((bound) =>
    bound.kind === 'set' ? { index: bound.index, set: handle(bound.set) } : [],
  );
  return { pipeline: pipelineBlock(command), descriptorSets };
}

/** A bind point or a stage for which LunarG's dumps have no word is left out. */
function pipelineBlock({ pipeline: lookup, bindPoint }: ReplayedCommand): Fields<DumpPipeline> {
  if (lookup.kind !== 'bound') return {};
  return {
    handle: handle(lookup.pipeline),
    bindPoint: bindPoint === 'graphics' || bindPoint === 'compute' ? bindPoint : undefined,
    shaderInfos: lookup.shaders.map(({ stage, module, entry }) => ({
      stage: stages.write(stage),
      module: handle(module ?? lookup.shaderObjects.get(stage)),
      entry: scalar(entry),
    })),
  };
}
