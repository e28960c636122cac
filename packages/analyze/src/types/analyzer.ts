import type { VulkanObject } from '@cdl/core';
import type { Investigation } from './diagnosis';
import type { Suspect } from './suspects';

export type Severity = 'error' | 'warning' | 'info';

/** What an analyzer has to say. */
export interface Observation {
  readonly severity: Severity;
  readonly message: string;
  /** The suspect that it concerns: one of `Investigation.suspects`. */
  readonly suspect?: Suspect;
  /** The objects that it concerns. */
  readonly objects?: readonly VulkanObject[];
}

export interface Finding extends Observation {
  /** The name of the analyzer that made it. */
  readonly analyzer: string;
}

export interface Analyzer {
  readonly name: string;
  /** Synchronous: return an array, or write it as a generator. */
  analyze(investigation: Investigation): Iterable<Observation> | undefined;
}
