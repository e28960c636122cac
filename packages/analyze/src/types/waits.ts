import type { HostWait, Queue, VulkanObject } from '@cdl/core';

export interface WaitNode {
  /** Its index in `WaitGraph.nodes`. */
  readonly id: number;
  readonly kind: 'thread' | 'queue' | 'semaphore' | 'fence' | 'event';
  /** Such as `semaphore "frame done" = 12`. */
  readonly label: string;
  /**
   * - `working`: a queue that is running commands.
   * - `blocked`: it waits for the nodes that its edges lead to.
   * - `unsignalled`: nothing that was submitted will signal it.
   * - `external`: as `unsignalled`, but another process, device or API may.
   */
  readonly state: 'working' | 'blocked' | 'unsignalled' | 'external';
  readonly object?: VulkanObject;
  readonly queue?: Queue;
  readonly thread?: HostWait;
  /** Of a semaphore: the value waited for, and the one reached where known. */
  readonly value?: bigint;
  readonly current?: bigint;
}

/** `from` cannot go on until `to` does. */
export interface WaitEdge {
  readonly from: number;
  readonly to: number;
  /** Such as `vkWaitForFences` or `signalled by submission 7`. */
  readonly label: string;
}

/** What a chain of waits ends in. */
export interface WaitRoot {
  /** `work`: a queue that is running commands. The others are `WaitNode.state`s, or a cycle. */
  readonly kind: 'work' | 'unsignalled' | 'external' | 'cycle';
  /** One node, or those of the cycle in order. */
  readonly nodes: readonly number[];
  /** The queues and threads that are stuck behind it. */
  readonly victims: readonly number[];
  /** One sentence. */
  readonly explanation: string;
}

/** Who waits for whom. Empty when nothing waits. */
export interface WaitGraph {
  readonly nodes: readonly WaitNode[];
  readonly edges: readonly WaitEdge[];
  /** Likeliest cause first. */
  readonly roots: readonly WaitRoot[];
}
