import type { Analyzer, Investigation, Observation } from '../toolkit';

/** Says what each chain of waits ends in. */
export const waits: Analyzer = {
  name: 'waits',
  *analyze({ waitGraph, verdict }: Investigation): Generator<Observation> {
    for (const root of waitGraph.roots) {
      const nodes = root.nodes.flatMap((id) => waitGraph.nodes[id] ?? []);
      const isCause =
        verdict.kind === 'semaphore-deadlock' || root.kind === 'cycle' || nodes[0]?.kind === 'event';
      const harmless = root.kind === 'work' || verdict.kind === 'running';
      // The semaphores and fences between the victims and the root.
      const links = waitGraph.edges
        .filter(({ to }) => root.kind === 'work' && to === root.nodes[0])
        .flatMap(({ from }) => waitGraph.nodes[from] ?? [])
        .filter(({ kind }) => kind === 'semaphore' || kind === 'fence');
      const through = links.slice(0, 4).map(({ label }) => label);
      yield {
        severity: harmless ? 'info' : isCause && root.kind !== 'external' ? 'error' : 'warning',
        message:
          root.explanation + (through.length > 0 ? ` That work is to signal ${through.join(', ')}.` : ''),
        objects: [...nodes, ...links].flatMap(({ object }) => object ?? []),
      };
    }
  },
};
