import { describe, expect, test } from 'vitest';
import { diagnose } from '../src/index';
import {
  batch,
  buffer,
  cmd,
  command,
  crash,
  crashOf,
  crashOn,
  device,
  execution,
  hungDispatch,
  inFlight,
  lost,
  named,
  object,
  pipeline,
  queue,
  secondary,
  submission,
  timeline,
  writeAt,
} from './support';

const blur = pipeline('blur');
const lit = pipeline('lit', 'graphics');
const start = [cmd.begin(), cmd.bindPipeline(blur)];
const reasons = (diagnosis) => diagnosis.suspects.map(({ reason }) => reason);

describe('work in flight', () => {
  test('names the one command, never the binds and labels in its window', () => {
    const drafts = [
      ...start,
      cmd.dispatch(),
      cmd.beginLabel('post'),
      cmd.insertLabel('x'),
      cmd.dispatch(64),
      cmd.endLabel(),
      cmd.dispatch(),
    ];
    const queueLabels = [{ id: 1, name: 'frame 9' }];
    const trigger = { kind: 'watchdog', stalledMs: 2000 };
    const result = diagnose(
      crash([device([queue([submission([execution(drafts, inFlight(3, 6))], { queueLabels })])])], {
        trigger,
      }),
    );
    expect(named(result)).toEqual(['vkCmdDispatch#6']);
    expect(result.suspects[0].pipeline).toBe(blur);
    expect(result.regions).toMatchObject([{ precision: 'command', evidence: 'core' }]);
    expect(result.verdict).toMatchObject({
      kind: 'hang',
      summary:
        'The GPU made no progress for 2.0 s in vkCmdDispatch with pipeline "blur" under "frame 9 > post".',
    });
  });

  test('looks into the secondary that is running', () => {
    const work = [...start, cmd.dispatch(), cmd.dispatch()];
    const second = secondary(work, inFlight(3, 4), buffer('second'));
    const call = cmd.execute(secondary(work, 'complete'), second, secondary(work));
    const result = diagnose(
      crashOf([execution([cmd.begin(), cmd.beginLabel('outer'), call], inFlight(1, 3))]),
    );
    expect(named(result)).toEqual(['vkCmdDispatch#4']);
    expect(result.suspects[0].commandBuffer.name).toBe('second');
    expect(result.suspects[0].labels).toEqual(['outer']);
    expect(result.suspects[0].callers.map(({ command }) => command.id)).toEqual([3]);
  });

  test('with overlapping commands, puts the oldest first and claims only the range', () => {
    const drafts = [...start, cmd.dispatch(), cmd.dispatch(), cmd.dispatch(), cmd.dispatch()];
    const result = diagnose(crashOf([execution(drafts, inFlight(3, 5, 'amd'))], lost));
    expect(named(result)).toEqual(['vkCmdDispatch#4', 'vkCmdDispatch#5']);
    expect(result.regions[0].precision).toBe('range');
    expect(result.verdict.kind).toBe('device-lost');
    expect(result.verdict.summary).toContain('one of 2 commands');
  });

  test('says so when a draw has no pipeline, and not when that is merely unknown', () => {
    const none = diagnose(crashOf([execution([cmd.begin(), cmd.draw()], inFlight(1, 2))]));
    expect(none.findings).toMatchObject([{ analyzer: 'missing-pipeline', severity: 'error' }]);
    const unknown = diagnose(
      crashOf([execution([{ ...cmd.draw(), id: 9 }], inFlight(8, 9), { whole: false })]),
    );
    expect(named(unknown)).toEqual(['vkCmdDraw#9']);
    expect(unknown.suspects[0].pipeline).toBeNull();
    expect(unknown.findings).toEqual([]);
  });
});

describe('a render pass', () => {
  const frame = (begin = cmd.beginRendering()) => [
    cmd.begin(),
    cmd.bindPipeline(lit),
    cmd.beginRendering(),
    cmd.draw(),
    cmd.endRendering(),
    begin,
    cmd.draw(),
    cmd.draw(),
    cmd.endRendering(),
    cmd.dispatch(),
  ];

  test('gives its draws only, and the switch that narrows them', () => {
    const result = diagnose(crashOf([execution(frame(), inFlight(5, 9))]));
    expect(named(result)).toEqual(['vkCmdDraw#7', 'vkCmdDraw#8']);
    expect(result.regions[0].precision).toBe('render-pass');
    expect(result.verdict.summary).toBe('The GPU made no progress in a render pass of 2 commands.');
    expect(result.nextSteps[0]).toContain('--precise');
  });

  test('is named by the labels that all its draws share, the innermost if there are many', () => {
    const outer = [...'abcdefg'].map((name) => cmd.beginLabel(name));
    const draw = (name) => [cmd.beginLabel(name), cmd.draw(), cmd.endLabel()];
    const drafts = [...outer, cmd.beginRendering(), ...draw('x'), ...draw('y'), cmd.endRendering()];
    expect(diagnose(crashOf([execution(drafts, inFlight(0, drafts.length))])).verdict.summary).toContain(
      'under "… > b > c > d > e > f > g".',
    );
  });

  test('says why precise mode did not split it', () => {
    const begin = { ...cmd.beginRendering(), unsplit: 'a query is active' };
    const result = diagnose(crashOn([execution(frame(begin), inFlight(5, 9))], { precise: true }));
    expect(result.regions[0].explanation).toContain('could not split the pass: a query is active.');
    expect(result.nextSteps.join()).not.toContain('--precise');
  });

  test('takes in the draws of secondaries that have no markers', () => {
    const inner = () => secondary([cmd.begin(), cmd.bindPipeline(lit), cmd.draw()], 'unknown');
    const drafts = [
      cmd.begin(),
      cmd.beginRendering(),
      cmd.execute(inner(), inner()),
      cmd.endRendering(),
      cmd.beginRendering(),
      cmd.execute(inner()),
      cmd.endRendering(),
    ];
    expect(named(diagnose(crashOf([execution(drafts, inFlight(1, 4))])))).toEqual([
      'vkCmdDraw#3',
      'vkCmdDraw#3',
    ]);
  });

  test('that holds no draw is itself the suspect', () => {
    const result = diagnose(
      crashOf([execution([cmd.begin(), cmd.beginRendering(), cmd.endRendering()], inFlight(1, 3))]),
    );
    expect(named(result)[0]).toBe('vkCmdBeginRendering#2');
  });
});

describe('barriers and waits', () => {
  test('a stuck barrier is the victim of the work back to the barrier before', () => {
    const drafts = [
      ...start,
      cmd.dispatch(),
      cmd.barrier(),
      cmd.dispatch(),
      cmd.dispatch(),
      cmd.barrier(),
      cmd.barrier(),
      cmd.dispatch(),
    ];
    const result = diagnose(crashOf([execution(drafts, inFlight(7, 8, 'amd'))], lost));
    expect(named(result)).toEqual(['vkCmdDispatch#6', 'vkCmdDispatch#5', 'vkCmdPipelineBarrier#8']);
    expect(reasons(result)).toEqual(['before-wait', 'before-wait', 'waiting']);
  });

  test('that work may be the draws of a secondary without markers', () => {
    const inner = secondary([cmd.begin(), cmd.bindPipeline(lit), cmd.draw()], 'unknown');
    const drafts = [cmd.begin(), cmd.beginRendering(), cmd.execute(inner), cmd.endRendering(), cmd.barrier()];
    expect(named(diagnose(crashOf([execution(drafts, inFlight(4, 5))])))).toEqual([
      'vkCmdDraw#3',
      'vkCmdPipelineBarrier#5',
    ]);
  });

  test('that work may be in the submission before', () => {
    const first = execution([...start, cmd.dispatch()], 'maybe-complete', buffer('first'));
    const second = execution([cmd.begin(), cmd.barrier(), cmd.dispatch()], inFlight(1, 2, 'amd'));
    const result = diagnose(crash([device([queue([submission([first]), submission([second])])])], lost));
    expect(named(result)).toEqual(['vkCmdDispatch#3', 'vkCmdPipelineBarrier#2']);
    expect(result.suspects[0].commandBuffer.name).toBe('first');
  });

  const waitAfter = (event, ...before) => {
    const drafts = [...start, cmd.dispatch(), ...before, cmd.waitEvents(event)];
    return [execution(drafts, inFlight(drafts.length - 1, drafts.length))];
  };

  test('a wait on an event that nobody sets comes first, and the event is named', () => {
    const event = object('VkEvent', 'upload done', { signalled: false });
    const result = diagnose(crashOf(waitAfter(event)));
    expect(named(result)).toEqual(['vkCmdWaitEvents#4', 'vkCmdDispatch#3']);
    expect(result.verdict.kind).toBe('hang');
    expect(result.verdict.summary).toContain('event "upload done"');
    expect(result.findings).toMatchObject([{ severity: 'error', objects: [event] }]);
  });

  test.each([
    ['a command set it', false, ['vkCmdSetEvent'], 'before-wait'],
    ['the host set it', true, [], 'before-wait'],
    ['a command reset it again', true, ['vkCmdSetEvent2', 'vkCmdResetEvent2'], 'unset-event'],
  ])('a wait on an event where %s', (_, signalled, names, reason) => {
    const event = object('VkEvent', 'e', { signalled });
    const result = diagnose(crashOf(waitAfter(event, ...names.map((name) => command(name, { event })))));
    expect(reasons(result)[0]).toBe(reason);
  });

  test('after a page fault a wait is a victim whatever its event', () => {
    const result = diagnose(crashOn(waitAfter(object('VkEvent')), { fault: writeAt(0x1000n) }, lost));
    expect(named(result)).toEqual(['vkCmdDispatch#3', 'vkCmdWaitEvents#4']);
  });
});

describe('markers that say done', () => {
  const done = () =>
    execution([...start, cmd.dispatch(), cmd.barrier(), cmd.dispatch(), cmd.end()], 'maybe-complete');

  test('leave all the unconfirmed work suspect, the last first', () => {
    const result = diagnose(crashOf([done(), execution([...start, cmd.dispatch()])], lost));
    expect(named(result)).toEqual(['vkCmdDispatch#5', 'vkCmdDispatch#3']);
    expect(result.regions[0].precision).toBe('after-end');
  });

  test('count against the buffer before the stuck one only after a page fault', () => {
    const executions = [done(), hungDispatch()];
    expect(reasons(diagnose(crashOn(executions, { fault: writeAt(8n) }, lost)))).toEqual([
      'in-flight',
      'marked-complete',
    ]);
    expect(reasons(diagnose(crashOf(executions)))).toEqual(['in-flight']);
  });

  test('are believed when the process died', () => {
    const result = diagnose(crashOf([done()], { trigger: { kind: 'process-death' } }));
    expect([result.verdict.kind, named(result)]).toEqual(['process-crash', []]);
  });
});

describe('without exact markers', () => {
  const unmarked = (name) =>
    execution([...start, cmd.dispatch(), cmd.barrier(), cmd.dispatch()], 'unknown', buffer(name));
  const buffers = (result) => [...new Set(result.suspects.map(({ commandBuffer }) => commandBuffer.name))];

  test('a stall blames the oldest submission, and a loss any that could have run', () => {
    const held = batch([unmarked('held')], { waits: [timeline(object('VkSemaphore'), 1n)] });
    const submissions = [
      submission([unmarked('a')]),
      submission([unmarked('b')]),
      submission([], { batches: [held] }),
    ];
    const devices = [device([queue(submissions)], { markers: 'none' })];
    const stall = diagnose(crash(devices));
    expect(buffers(stall)).toEqual(['a']);
    expect(stall.verdict.summary).toContain('somewhere among 3 commands of command buffer "a"');
    expect(stall.nextSteps[0]).toContain('CDL_MARKERS=auto');
    expect(buffers(diagnose(crash(devices, lost)))).toEqual(['a', 'b']);
  });

  test('stale markers give everything after the last known command', () => {
    const stale = execution([...start, cmd.dispatch(), cmd.dispatch(), cmd.dispatch()], {
      ...inFlight(3, 5),
      stale: true,
    });
    const result = diagnose(crashOf([stale], { trigger: { kind: 'process-death', signal: 'SIGKILL' } }));
    expect(named(result)).toEqual(['vkCmdDispatch#4', 'vkCmdDispatch#5']);
    expect(result.regions[0]).toMatchObject({
      stale: true,
      explanation: expect.stringContaining('may be old'),
    });
  });

  test('work that never started has no suspect', () => {
    const result = diagnose(crashOf([execution([...start, cmd.dispatch()], 'not-started', buffer('late'))]));
    expect(named(result)).toEqual([]);
    expect(result.verdict.summary).toContain('before the first marker of command buffer "late"');
  });

  test('unmarked work ahead of work in flight is suspect too, after it', () => {
    const unmarked = execution([...start, cmd.dispatch()], 'unknown');
    const marked = execution([...start, cmd.dispatch(), cmd.dispatch()], inFlight(0, 4, 'amd'));
    const result = diagnose(crashOf([unmarked, marked]));
    expect(named(result)).toEqual(['vkCmdDispatch#3', 'vkCmdDispatch#4', 'vkCmdDispatch#3']);
    expect(reasons(result)).toEqual(['in-flight', 'in-flight', 'unmarked']);
  });

  test('a finished secondary is not blamed for one that is missing', () => {
    const work = [...start, cmd.dispatch()];
    const cutShort = { ...cmd.execute(secondary(work, 'complete')), parameters: { commandBufferCount: 2 } };
    const emptied = cmd.execute(secondary(work, 'complete'), secondary([], 'unknown', { whole: false }));
    for (const call of [cutShort, emptied]) {
      expect(named(diagnose(crashOf([execution([cmd.begin(), call], inFlight(1, 2, 'dump'))])))).toEqual([]);
    }
  });

  test('a window that is listed only in part is not called exact, nor is finished work blamed', () => {
    const cut = (drafts) => diagnose(crashOf([execution(drafts, inFlight(3, 6, 'dump'), { whole: false })]));
    expect(named(cut([...start, cmd.dispatch()]))).toEqual([]);
    const some = cut([...start, cmd.dispatch(), cmd.dispatch()]);
    expect(named(some)).toEqual(['vkCmdDispatch#4']);
    expect(some.regions[0].precision).toBe('range');
    expect(some.verdict.summary).toContain('not listed');
  });
});
