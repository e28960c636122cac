import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  type LabelNode,
  type LabelSource,
  type LabelStatus,
  LabelTreeBuilder,
  labelPath,
} from '../src/index';

const label = (name: string, source: LabelSource = 'debug-utils') => ({ name, source });
const names = (node?: LabelNode) => labelPath(node).map(({ name }) => name);
const outline = (nodes: readonly LabelNode[]): string =>
  nodes
    .map(
      (node) =>
        `${node.name}${node.continues ? '+' : ''}${node.children.length ? `(${outline(node.children)})` : ''}`,
    )
    .join(' ');

describe('the tree', () => {
  it('nests regions and inserted labels, with colours and places', () => {
    const tree = new LabelTreeBuilder<number>();
    tree.begin({ ...label('frame'), color: [1, 0, 0, 1] }, 'done', 1);
    tree.insert({ ...label('note'), color: [0, 0, 0, 0] }, 'done', 2);
    tree.begin(label('blur'), 'done', 3);
    expect(names(tree.current)).toEqual(['frame', 'blur']);
    tree.end('debug-utils', 4);
    tree.end('debug-utils', 5);
    const { roots, repairs } = tree.finish();
    expect(outline(roots)).toBe('frame(note blur)');
    expect(roots[0]).toMatchObject({ color: [1, 0, 0, 1], begin: 1, end: 5 });
    expect(roots[0].children[0]).toMatchObject({ kind: 'insert', color: undefined, begin: 2 });
    expect(repairs).toEqual([]);
  });

  it('keeps queue labels outside a region that outlives them', () => {
    const tree = new LabelTreeBuilder();
    tree.begin(label('q1', 'queue'), 'done');
    tree.begin(label('pass'), 'done');
    tree.work('done');
    tree.end('queue');
    tree.begin(label('q2', 'queue'), 'in-flight');
    tree.insert(label('tick', 'queue'), 'in-flight');
    tree.work('in-flight');
    expect(names(tree.current)).toEqual(['q2', 'pass']);
    const { roots } = tree.finish();
    expect(outline(roots)).toBe('q1(pass) q2(tick pass+)');
    expect(roots[1].children[1].continues).toBe(roots[0].children[0]);
    expect(roots.map(({ status }) => status)).toEqual(['done', 'in-flight']);
  });

  it('lets debug markers and debug utils labels overlap', () => {
    const tree = new LabelTreeBuilder();
    tree.begin(label('marker', 'debug-marker'), 'done');
    tree.begin(label('utils'), 'done');
    tree.end('debug-marker');
    expect(names(tree.current)).toEqual(['utils']);
    tree.end('debug-utils');
    expect(tree.finish().repairs).toEqual([]);
  });

  it('lets either extension end an inherited region', () => {
    const tree = new LabelTreeBuilder();
    tree.begin({ ...label('old'), inherited: true }, 'done');
    tree.end('debug-marker');
    expect(tree.finish().repairs).toEqual([]);
  });

  it('copes with 200,000 regions that are never closed', () => {
    const tree = new LabelTreeBuilder();
    for (let i = 0; i < 200_000; i++) {
      tree.begin(label('leak'), 'done');
      tree.work('done');
    }
    expect(names(tree.current)).toHaveLength(200_000);
    expect(tree.finish().roots[0].work).toBe(200_000);
  });
});

describe('repairs', () => {
  it('ignores a stray end, which never closes a queue label', () => {
    const tree = new LabelTreeBuilder<number>();
    tree.begin(label('queue', 'queue'), 'done', 1);
    tree.end('debug-utils', 2);
    expect(names(tree.current)).toEqual(['queue']);
    tree.end('queue', 3);
    tree.end('queue', 4);
    expect(tree.finish().repairs).toEqual([
      { kind: 'stray-end', at: 2 },
      { kind: 'stray-end', at: 4 },
    ]);
  });

  it('closes what is left open, and what the wrong extension ended', () => {
    const tree = new LabelTreeBuilder<number>();
    tree.begin(label('open'), 'done', 1);
    tree.begin(label('mixed'), 'done', 2);
    tree.end('debug-marker', 3);
    const found = tree.finish().repairs.map(({ kind, at, region }) => [kind, at, region?.name]);
    expect(found).toEqual([
      ['mismatched-end', 3, 'mixed'],
      ['unclosed', 1, 'open'],
    ]);
  });

  it("does not let a secondary end its primary's region, or another secondary's", () => {
    const tree = new LabelTreeBuilder<number>();
    tree.begin(label('primary'), 'done');
    tree.enterSecondary();
    tree.begin(label('first'), 'done');
    tree.leaveSecondary();
    tree.enterSecondary();
    tree.end('debug-utils', 7);
    tree.leaveSecondary();
    expect(names(tree.current)).toEqual(['primary', 'first']);
    tree.end('debug-utils');
    tree.end('debug-utils');
    expect(tree.finish().repairs).toEqual([{ kind: 'stray-end', at: 7 }]);
  });
});

describe('status', () => {
  it.each<[LabelStatus[], LabelStatus]>([
    [['done', 'done'], 'done'],
    [['done', 'in-flight'], 'in-flight'],
    [['done', 'not-started'], 'in-flight'],
    [['not-started'], 'not-started'],
    [[], 'done'],
  ])('rolls %j up to %s', (work, expected) => {
    const tree = new LabelTreeBuilder();
    tree.begin(label('outer'), 'done');
    for (const status of work) {
      tree.begin(label('inner'), status);
      tree.work(status);
      tree.end('debug-utils');
    }
    expect(tree.finish().roots[0]).toMatchObject({ status: expected, work: work.length });
  });
});

it('gives a sound tree for any events', () => {
  const event = fc.record({
    kind: fc.constantFrom('begin', 'begin', 'end', 'insert', 'work'),
    source: fc.constantFrom<LabelSource>('queue', 'debug-utils'),
    status: fc.constantFrom<LabelStatus>('done', 'in-flight', 'not-started'),
  });
  const property = fc.property(fc.array(event, { maxLength: 60, size: 'max' }), (events) => {
    const tree = new LabelTreeBuilder();
    const stacks: Record<string, string[]> = { queue: [], 'debug-utils': [] };
    const workIn = new Map<LabelNode, LabelStatus[]>();
    let strays = 0;
    events.forEach(({ kind, source, status }, index) => {
      if (kind === 'begin') {
        tree.begin(label(`${index}`, source), status);
        stacks[source].push(`${index}`);
      } else if (kind === 'end') {
        tree.end(source);
        if (stacks[source].pop() === undefined) strays++;
      } else if (kind === 'insert') {
        tree.insert(label('insert', source), status);
      } else {
        tree.work(status);
        for (const node of labelPath(tree.current)) workIn.set(node, [...(workIn.get(node) ?? []), status]);
      }
      expect(names(tree.current)).toEqual([...stacks.queue, ...stacks['debug-utils']]);
    });
    const { roots, repairs } = tree.finish();
    expect(repairs.filter(({ kind }) => kind === 'stray-end')).toHaveLength(strays);
    for (const [node, work] of workIn) {
      expect(node.parent?.children ?? roots).toContain(node);
      expect(node.work).toBe(work.length);
      expect(node.status).toBe(new Set(work).size === 1 ? work[0] : 'in-flight');
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
