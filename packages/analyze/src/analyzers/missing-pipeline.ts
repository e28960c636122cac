import type { Analyzer, Investigation, Observation } from '../toolkit';

/** Finds a draw, dispatch or trace with nothing bound to run. */
export const missingPipeline: Analyzer = {
  name: 'missing-pipeline',
  *analyze({ suspects }: Investigation): Generator<Observation> {
    // Generated commands can bind their own pipeline.
    const suspect = suspects.find(
      ({ pipeline, replayed }) =>
        !pipeline &&
        replayed.kind !== 'other-work' &&
        replayed.bindPoint &&
        replayed.pipeline.kind === 'none',
    );
    if (!suspect) return;
    const { name, id, bindPoint } = suspect.replayed;
    yield {
      severity: 'error',
      message: `${name} (command ${id}) has no ${bindPoint} pipeline or shader bound.`,
      suspect,
    };
  },
};
