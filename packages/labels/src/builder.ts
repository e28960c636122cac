import type { Label, LabelNode, LabelRepair, LabelSource, LabelStatus, LabelTree } from './types';

type Draft<Place> = { -readonly [Key in keyof LabelNode<Place>]: LabelNode<Place>[Key] } & {
  children: LabelNode<Place>[];
};

interface OpenRegion<Place> {
  readonly label: Label;
  readonly node: Draft<Place>;
  /** The secondary command buffer that opened it; 0 for none. */
  readonly scope: number;
}

function addWork(node: Draft<unknown>, status: LabelStatus, count: number): void {
  node.status = node.work === 0 || node.status === status ? status : 'in-flight';
  node.work += count;
}

/** Builds the label tree of one queue from its events, given in the order in which they run. */
export class LabelTreeBuilder<Place = unknown> {
  readonly #roots: LabelNode<Place>[] = [];
  readonly #repairs: LabelRepair<Place>[] = [];
  /** Outermost first, and so queue regions first. */
  readonly #open: OpenRegion<Place>[] = [];
  readonly #scopes: number[] = [];
  #scopeCount = 0;
  #queueDepth = 0;

  /** The innermost open region. */
  get current(): LabelNode<Place> | undefined {
    return this.#open.at(-1)?.node;
  }

  /** How many regions are open. */
  get depth(): number {
    return this.#open.length;
  }

  /** Opens a region. `status` is that of the event itself. */
  begin(label: Label, status: LabelStatus, at?: Place): void {
    const cut = label.source === 'queue' ? this.#closeFrom(this.#queueDepth) : [];
    this.#push({ label, node: this.#add('region', label, status, at), scope: this.#scopes.at(-1) ?? 0 });
    this.#reopen(cut);
  }

  /** Closes the innermost region of a source. */
  end(source: LabelSource, at?: Place): void {
    const index = source === 'queue' ? this.#queueDepth - 1 : this.#indexToClose(source);
    const region = this.#open[index];
    if (!region) {
      this.#repairs.push({ kind: 'stray-end', at });
      return;
    }
    if (region.label.source !== source && !region.label.inherited) {
      this.#repairs.push({ kind: 'mismatched-end', at, region: region.node });
    }
    region.node.end = at;
    this.#reopen(this.#closeFrom(index).slice(1));
  }

  /** Closes every region but the outermost `depth`, for input that says what is open and not what ended. */
  truncate(depth: number): void {
    this.#closeFrom(depth);
  }

  insert(label: Label, status: LabelStatus, at?: Place): void {
    const cut = label.source === 'queue' ? this.#closeFrom(this.#queueDepth) : [];
    this.#add('insert', label, status, at);
    this.#reopen(cut);
  }

  /** Counts one piece of work in every open region. */
  work(status: LabelStatus): void {
    const region = this.#open.at(-1);
    if (region) addWork(region.node, status, 1);
  }

  /** Until `leaveSecondary`, an end can close only a region opened since this call, as Vulkan requires. */
  enterSecondary(): void {
    this.#scopes.push(++this.#scopeCount);
  }

  leaveSecondary(): void {
    this.#scopes.pop();
  }

  /** Closes what is still open. Statuses and counts are final only after this. */
  finish(): LabelTree<Place> {
    for (const { node } of this.#closeFrom(0)) {
      this.#repairs.push({ kind: 'unclosed', at: node.begin, region: node });
    }
    return { roots: this.#roots, repairs: this.#repairs };
  }

  #indexToClose(source: LabelSource): number {
    const scope = this.#scopes.at(-1) ?? 0;
    let other = -1;
    for (let index = this.#open.length - 1; index >= this.#queueDepth; index--) {
      const region = this.#open[index];
      if (!region || region.scope < scope) break;
      if (region.label.source === source || region.label.inherited) return index;
      if (other < 0) other = index;
    }
    return other;
  }

  #add(kind: LabelNode['kind'], label: Label, status: LabelStatus, at: Place | undefined): Draft<Place> {
    const parent = this.#open.at(-1)?.node;
    const node: Draft<Place> = {
      kind,
      name: label.name,
      color: label.color?.some((channel) => channel !== 0) ? label.color : undefined,
      source: label.source,
      parent,
      children: [],
      status,
      work: 0,
      begin: at,
      end: undefined,
      continues: undefined,
    };
    (parent?.children ?? this.#roots).push(node);
    return node;
  }

  #push(region: OpenRegion<Place>): void {
    this.#open.push(region);
    if (region.label.source === 'queue') this.#queueDepth++;
  }

  /** Work reaches a parent when its child closes, so a piece of work costs the same at any depth. */
  #closeFrom(depth: number): OpenRegion<Place>[] {
    for (let index = this.#open.length - 1; index >= depth; index--) {
      const child = this.#open[index]?.node;
      const parent = this.#open[index - 1]?.node;
      if (child && parent && child.work > 0) addWork(parent, child.status, child.work);
    }
    this.#queueDepth = Math.min(this.#queueDepth, depth);
    return this.#open.splice(depth);
  }

  #reopen(cut: readonly OpenRegion<Place>[]): void {
    // A part that was itself only just reopened, and has had nothing in it since, is dropped.
    const before = new Map<OpenRegion<Place>, LabelNode<Place> | undefined>();
    for (const region of cut.toReversed()) {
      const { node } = region;
      const empty = node.continues !== undefined && node.work === 0 && node.children.length === 0;
      if (empty) {
        const siblings = (node.parent?.children ?? this.#roots) as LabelNode<Place>[];
        siblings.splice(siblings.lastIndexOf(node), 1);
      }
      before.set(region, empty ? node.continues : node);
    }
    for (const region of cut) {
      const node = this.#add('region', region.label, region.node.status, region.node.begin);
      node.continues = before.get(region);
      this.#push({ ...region, node });
    }
  }
}
