import { describeAs, listOf, sentence } from '../text';
import type { WaitEdge, WaitNode, WaitRoot } from '../types/waits';

type Links = readonly (readonly number[])[];

/** A real graph has a few; the limit keeps the work linear for any input. */
const MAX_ROOTS = 64;

function linksOf(count: number, edges: readonly WaitEdge[], from: 'from' | 'to'): Links {
  const links = Array.from({ length: count }, () => new Set<number>());
  for (const edge of edges) links[edge[from]]?.add(from === 'from' ? edge.to : edge.from);
  return links.map((each) => [...each]);
}

/** The nodes that would go on if every working queue finished its work. */
function freedByWork(
  nodes: readonly WaitNode[],
  edges: readonly WaitEdge[],
  needsAny: ReadonlySet<number>,
): Set<number> {
  const waiters = linksOf(nodes.length, edges, 'to');
  const missing = linksOf(nodes.length, edges, 'from').map((targets, id) =>
    needsAny.has(id) ? 1 : targets.length,
  );
  const freed = new Set(nodes.filter(({ state }) => state === 'working').map(({ id }) => id));
  for (const id of freed) {
    for (const waiter of waiters[id] ?? []) {
      missing[waiter] = (missing[waiter] ?? 0) - 1;
      if (missing[waiter] === 0) freed.add(waiter);
    }
  }
  return freed;
}

/** Cycles that share no node, by a depth-first search. */
function findCycles(targets: Links): number[][] {
  const cycles: number[][] = [];
  const seen = new Set<number>();
  const used = new Set<number>();
  for (let start = 0; start < targets.length; start++) {
    if (seen.has(start)) continue;
    seen.add(start);
    const path = [{ id: start, next: 0 }];
    const depthOf = new Map([[start, 0]]);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const target = targets[top.id]?.[top.next++];
      if (target === undefined) {
        depthOf.delete(top.id);
        path.pop();
      } else if (!seen.has(target)) {
        seen.add(target);
        depthOf.set(target, path.push({ id: target, next: 0 }) - 1);
      } else if (depthOf.has(target) && !used.has(target)) {
        const cycle = path.slice(depthOf.get(target)).map(({ id }) => id);
        if (!cycle.some((id) => used.has(id))) cycles.push(cycle);
        for (const id of cycle) used.add(id);
      }
    }
  }
  return cycles;
}

function describeCycle(cycle: readonly WaitNode[]): string {
  const start = Math.max(
    0,
    cycle.findIndex(({ kind }) => kind === 'queue'),
  );
  const [first, ...rest] = [...cycle.slice(start), ...cycle.slice(0, start)];
  if (rest.length === 1)
    return `${first?.label} waits for ${rest[0]?.label}, which only its own later work signals`;
  const links = rest.map(({ kind, label }) =>
    kind === 'queue' ? `, signalled by ${label}, which` : ` waits for ${label}`,
  );
  return `the waits form a cycle: ${first?.label}${links.join('')}, signalled by ${first?.label}`;
}

function describeEnd(node: WaitNode, victims: readonly WaitNode[], scope: string): string {
  const who = `${listOf(victims.map(({ label }) => label))} ${victims.length === 1 ? 'waits' : 'wait'} for`;
  if (node.state === 'working') return `${who} the unfinished work on ${node.label}`;
  if (node.kind === 'event') return `${who} ${node.label}, which nothing was seen to set`;
  const now = node.current === undefined ? '' : ` (it is at ${node.current})`;
  const what =
    node.object && node.value !== undefined
      ? `${describeAs('semaphore', node.object)} to reach ${node.value}${now}`
      : node.label;
  const outside = node.state === 'external' ? ', though another process, device or API may' : '';
  return `${who} ${what}, which nothing ${scope} will signal${outside}`;
}

/** Running work comes first: a value that nothing signals is often one that the host would signal after it. */
function rankOf(root: WaitRoot, nodes: readonly WaitNode[]): number {
  const isEvent = nodes[root.nodes[0] ?? 0]?.kind === 'event';
  const holdsQueue = root.victims.some((id) => nodes[id]?.kind === 'queue');
  return { work: 0, cycle: 2, unsignalled: isEvent ? 1 : holdsQueue ? 3 : 4, external: 5 }[root.kind];
}

/** Follows every wait to where it ends. `scope` words what was searched for a signal: "nothing <scope> will". */
export function findRoots(
  nodes: readonly WaitNode[],
  edges: readonly WaitEdge[],
  needsAny: ReadonlySet<number>,
  scope: string,
): WaitRoot[] {
  const freed = freedByWork(nodes, edges, needsAny);
  // Where one way out is enough and one is open, the closed ones hold nobody.
  const holding = edges.filter(({ from, to }) => !freed.has(from) || freed.has(to));
  const targets = linksOf(nodes.length, holding, 'from');
  const waiters = linksOf(nodes.length, holding, 'to');
  const nodesOf = (ids: readonly number[]): WaitNode[] => ids.flatMap((id) => nodes[id] ?? []);
  const victimsOf = (ends: readonly number[]): number[] => {
    const behind = new Set(ends.flatMap((id) => waiters[id] ?? []));
    for (const id of behind) for (const waiter of waiters[id] ?? []) behind.add(waiter);
    const actors = nodesOf([...behind]).filter(({ kind }) => kind === 'queue' || kind === 'thread');
    return actors.map(({ id }) => id);
  };

  const roots: WaitRoot[] = [];
  const stuck = targets.map((each, id) => (freed.has(id) ? [] : each));
  for (const cycle of findCycles(stuck).slice(0, MAX_ROOTS)) {
    const explanation = sentence(describeCycle(nodesOf(cycle)));
    roots.push({ kind: 'cycle', nodes: cycle, victims: victimsOf(cycle), explanation });
  }
  for (const node of nodes) {
    if (node.state === 'blocked' || roots.length >= MAX_ROOTS) continue;
    const victims = victimsOf([node.id]);
    if (victims.length === 0) continue;
    const kind = node.state === 'working' ? 'work' : node.state;
    roots.push({
      kind,
      nodes: [node.id],
      victims,
      explanation: sentence(describeEnd(node, nodesOf(victims), scope)),
    });
  }
  return roots.sort((a, b) => rankOf(a, nodes) - rankOf(b, nodes));
}
