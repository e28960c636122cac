import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readCapture } from '../src';
import { commands, hang, loss, run, Version1 } from './version-1';

const { dispatch, execute, bind } = commands;
const three = (marks = 1) => [dispatch(1, marks), dispatch(2, marks), dispatch(3, marks)];
const [SECONDARY, LATE, COUNTED, AMBIGUOUS, AMD] = [1, 8, 2 | 16, 2 | 32, 64];

const executions = (capture, trigger) =>
  readCapture(capture.bytes(trigger))
    ._unsafeUnwrap()
    .devices[0].queues[0].submissions.flatMap(({ batches }) => batches.flatMap((batch) => batch.executions));
const show = ({ progress: { state, lastCompleted, lastStarted } }) =>
  state === 'in-flight' ? `${lastCompleted + 1}..${lastStarted}` : state;

function states(recordings, trigger = hang) {
  const capture = new Version1();
  capture.submit([[[], recordings.map(([body, options]) => run(capture.recording('b', body, options))), []]]);
  return executions(capture, trigger).map(show);
}

describe('core markers', () => {
  it('leave open exactly the commands up to the next marker', () => {
    const shapes = fc
      .array(fc.boolean(), { minLength: 1, maxLength: 80 })
      .filter((work) => work.includes(true));
    fc.assert(
      fc.property(shapes, fc.nat(), (work, pick) => {
        const ids = work.flatMap((isWork, index) => (isWork ? [index + 2] : []));
        const hung = pick % ids.length;
        const words = [];
        for (const [turn, id] of [1, ...ids.slice(0, hung)].entries()) words[turn % 32] = id;
        const body = work.map((isWork) => (isWork ? dispatch(1) : bind(1)));
        expect(states([[body, { words }]])).toEqual([`${(ids[hung - 1] ?? 1) + 1}..${ids[hung]}`]);
      }),
      { seed: 1 },
    );
  });

  it('doubt the last buffer that says done, and no other', () => {
    const done = [three(), { words: [1, 2, 3, 4] }];
    expect(states([done, done, [three(), { words: [] }]])).toEqual([
      'complete',
      'maybe-complete',
      'not-started',
    ]);
  });

  it('are not believed when they name a command that does not exist', () => {
    expect(states([[three(), { words: [0xdeadbeef] }]], loss)).toEqual(['unknown']);
  });

  it('place a buffer without markers by its neighbours', () => {
    const bare = [three(0)];
    expect(states([bare, [three(), { words: [1, 2] }], bare])).toEqual(['complete', '3..3', 'not-started']);
    expect(states([bare, [three(), { words: [1] }]])).toEqual(['unknown', '2..2']);
  });

  it('keep both halves of a suspended render pass open', () => {
    const suspends = [[dispatch(1), dispatch(2, 0)], { words: [1, 2] }];
    const resumes = (words) => [[dispatch(3, 0), dispatch(4), dispatch(5)], { words, flags: LATE }];
    expect(states([suspends, resumes([])])).toEqual(['3..4', '1..3']);
    expect(states([suspends, resumes([3])])).toEqual(['complete', '4..4']);
  });

  it('give only a lower bound when they are a copy and the process is dead', () => {
    const mirrored = [three(), { words: [1, 2], mirrored: true }];
    expect(states([mirrored], { kind: 'process-death' })).toEqual(['3..5']);
    expect(states([mirrored])).toEqual(['3..3']);
  });

  it('leave nothing outstanding when a healthy program dies after its work is done', () => {
    expect(states([[three(), { words: [1, 2, 3, 4] }]], { kind: 'process-death' })).toEqual([]);
  });
});

describe('a buffer that runs several times', () => {
  const runsOf = (count, options) => {
    const capture = new Version1();
    const id = capture.recording('b', three(), options);
    capture.submit([[[], Array.from({ length: count }, (_, index) => run(id, { ordinal: index + 1 })), []]]);
    return executions(capture, hang).map(show);
  };

  it('has its markers given to the run that wrote them', () => {
    expect(runsOf(3, { words: [1, 2], runs: 2, flags: COUNTED })).toEqual([
      'complete',
      '3..3',
      'not-started',
    ]);
  });

  it('is unknown where the runs cannot be told apart', () => {
    expect(runsOf(2, { words: [1, 2], flags: AMBIGUOUS })).toEqual(['unknown', 'unknown']);
    expect(new Set(runsOf(20, { words: [1, 2], runs: 2, flags: COUNTED }))).toEqual(new Set(['unknown']));
  });
});

describe('secondaries', () => {
  const secondaries = (capture, options, primaryOptions, marks = 1) => {
    const inner = options.map((each) =>
      run(capture.recording('s', three(marks), { flags: SECONDARY, ...each }), { by: 2 }),
    );
    const primary = capture.recording('p', [execute(marks & 1), dispatch(9, marks)], primaryOptions);
    capture.submit([[[], [run(primary, { secondaries: inner })], []]]);
    return inner;
  };

  it('narrow the window of their primary', () => {
    const capture = new Version1();
    secondaries(capture, [{ words: [1, 2, 3, 4] }, { words: [1, 2] }, { words: [] }], { words: [1] });
    expect(executions(capture, hang)[0].secondaries.get(2).map(show)).toEqual([
      'complete',
      '3..3',
      'not-started',
    ]);
  });

  it('are narrowed by NV checkpoints where they have no core markers', () => {
    const capture = new Version1('nv');
    const [, [id]] = secondaries(capture, [{}, {}, {}], { words: [1] }, 3);
    const value = String((BigInt(id) << 33n) | (3n << 1n));
    capture.block(24, { queue: capture.queue, checkpoints: [1, 0x2000].map((stage) => ({ stage, value })) });
    expect(executions(capture, loss)[0].secondaries.get(2).map(show)).toEqual([
      'complete',
      '3..3',
      'not-started',
    ]);
  });
});

it('AMD markers give the started and unfinished commands', () => {
  expect(states([[three(3), { words: [4, 2], flags: AMD }]], loss)).toEqual(['3..4']);
});

it('a signalled fence is doubted only after a loss', () => {
  const capture = () => {
    const each = new Version1();
    each.submit([[[], [run(each.recording('b', three(), { words: [1, 2] }))], []]], { a: 1 });
    return each;
  };
  expect(executions(capture(), loss).map(show)).toEqual(['3..3']);
  expect(executions(capture(), hang)).toEqual([]);
});

it('a reset is misuse only if the work never finished', () => {
  const misuse = (words) => {
    const capture = new Version1();
    const id = capture.recording('b', three(), { words });
    capture.block(14, Buffer.alloc(0), { owner: capture.submit([[[], [run(id)], []]]), index: 1, a: id });
    return executions(capture, hang)[0].misuse;
  };
  expect(misuse([1, 2])).toBe('reset');
  expect(misuse([1, 2, 3, 4])).toBeUndefined();
});

it('a batch that is done is not doubted when the next waits for a semaphore', () => {
  const capture = new Version1();
  const semaphore = capture.object(5, 0x50, 'never', {}, { b: 3 });
  const runs = (words) => [run(capture.recording('b', three(), { words }))];
  capture.submit([
    [[], runs([1, 2, 3, 4]), []],
    [[[semaphore, '4', 1]], runs([]), []],
  ]);
  expect(executions(capture, hang).map(show)).toEqual(['complete', 'not-started']);
});
