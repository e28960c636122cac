import type { Command, Recording } from '../model/commands';
import type { Struct } from '../model/values';
import { inheritanceInfo } from '../state/secondaries';
import { asNumber, asStruct } from '../values';
import type { WalkedCommand } from './command';
import type { RenderPassScope, ReplayedCommand } from './types';

const renderPassContinueBit = 0x2;

class Pass implements RenderPassScope {
  end: ReplayedCommand | undefined;

  constructor(
    readonly begin: ReplayedCommand | undefined,
    private readonly inherited?: Struct,
  ) {}

  get info(): Struct | undefined {
    const parameters = this.begin?.command.parameters;
    return asStruct(parameters?.pRenderPassBegin ?? parameters?.pRenderingInfo) ?? this.inherited;
  }
}

function continuesPass(first: Command | undefined): boolean {
  return ((asNumber(asStruct(first?.parameters.pBeginInfo)?.flags) ?? 0) & renderPassContinueBit) !== 0;
}

/** Follows the render passes of one execution. */
export class PassTracker {
  #pass: RenderPassScope | undefined;
  #subpass: number | undefined;
  /** The commands since a gap, for as long as it is unknown whether they are inside a pass. */
  #undecided: WalkedCommand[] | undefined;
  /** The pass that is around all of a secondary, gaps included. */
  readonly #enclosing: RenderPassScope | undefined;

  constructor({ level, commands: [first] }: Recording, caller: ReplayedCommand | undefined) {
    if (caller?.renderPass) {
      this.#enclosing = caller.renderPass;
      this.#subpass = caller.subpass;
    } else if (level === 'secondary' && continuesPass(first)) {
      const info = inheritanceInfo(first);
      this.#enclosing = new Pass(undefined, info);
      this.#subpass = asNumber(info?.subpass);
    }
    this.#pass = this.#enclosing;
  }

  gap(): void {
    if (this.#enclosing) return;
    this.#pass = undefined;
    this.#subpass = undefined;
    this.#undecided = [];
  }

  visit(command: WalkedCommand): void {
    const { kind } = command;
    if (kind === 'begin-pass') {
      this.#pass = new Pass(command);
      this.#subpass = 0;
      this.#undecided = undefined;
    } else if (this.#undecided && (kind === 'draw' || kind === 'next-subpass' || kind === 'end-pass')) {
      // These are legal only inside a pass, which must have begun in the gap.
      this.#pass = new Pass(undefined);
      for (const earlier of this.#undecided) earlier.renderPass = this.#pass;
      this.#undecided = undefined;
    }
    this.#undecided?.push(command);
    if (kind === 'next-subpass' && this.#subpass !== undefined) this.#subpass++;
    command.renderPass = this.#pass;
    command.subpass = this.#subpass;
    if (kind === 'end-pass' && this.#pass !== this.#enclosing) {
      if (this.#pass instanceof Pass) this.#pass.end = command;
      this.#pass = undefined;
      this.#subpass = undefined;
    }
  }
}
