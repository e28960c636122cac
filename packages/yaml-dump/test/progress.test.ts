import { describe, expect, it } from 'vitest';
import { begin, bind, dispatch, dump, end, execute, frame, handle, hangInSecondary, push } from './dumps';
import { executionsOf, read, suspectsOf } from './support';

const ids = (text: string) => suspectsOf(read(text)).map(({ id }) => id);
const progressOf = (text: string) => executionsOf(read(text)).map(({ progress }) => progress);
const body = [begin, bind, dispatch(1), end];

describe('secondaries', () => {
  it("outweigh a primary's claim that it has not started", () => {
    const crash = read(hangInSecondary());
    const [primary] = executionsOf(crash);
    expect(primary.progress).toMatchObject({ state: 'in-flight', lastCompleted: 2, lastStarted: 3 });
    expect(primary.secondaries.get(3)?.map(({ progress }) => progress.state)).toEqual([
      'complete',
      'in-flight',
      'not-started',
    ]);
    expect(suspectsOf(crash)).toEqual([
      { buffer: 'second', id: 3, name: 'vkCmdDispatch', labels: ['Skin'], pipeline: 'blur' },
    ]);
  });

  const running = { handle: handle(0x41, 'worker'), bottom: 2, top: 3, commands: body };

  it('show progress even where the primary has no mark at all', () => {
    const commands = [begin, dispatch(1), execute(running), dispatch(2), end];
    expect(suspectsOf(read(dump({ buffers: [{ state: 'NOT_STARTED', commands }] })))).toMatchObject([
      { buffer: 'worker', id: 3 },
    ]);
  });

  it('prove nothing when another primary may be the one that runs them', () => {
    const commands = [begin, execute({ ...running, simultaneousUse: true }), end];
    expect(ids(dump({ buffers: [{ state: 'NOT_STARTED', commands }] }))).toEqual([]);
  });

  it('are not blamed for markers of another run where the primary has not reached them', () => {
    const commands = [begin, dispatch(1), execute(running), end];
    expect(suspectsOf(read(dump({ buffers: [{ bottom: 1, top: 2, commands }] })))).toMatchObject([
      { buffer: 'frame', id: 2 },
    ]);
  });
});

describe('a command buffer', () => {
  it.each(['SUBMITTED', 'NOT_STARTED', 'RESET'])(
    'named as %s by a running batch, and not listed, is unknown',
    (state) => {
      expect(progressOf(dump({ mentions: [`${frame} ${state} 9`] }))).toMatchObject([{ state: 'unknown' }]);
    },
  );

  it('that was recorded again does not lend its new commands to the submission', () => {
    const text = dump({ buffers: [{ state: 'END_CALLED', commands: body }] });
    expect(executionsOf(read(text))[0].recording.commands).toEqual([]);
    expect(read(text).devices[0].otherCommandBuffers[0].recording.commands).toHaveLength(4);
  });

  it('that is submitted twice is in flight once', () => {
    const mention = `${frame} INCOMPLETE 9`;
    const text = dump({ mentions: [mention, mention], buffers: [{ bottom: 2, top: 3, commands: body }] });
    expect(progressOf(text).map(({ state }) => state)).toEqual(['in-flight', 'not-started']);
  });

  it('is only maybe complete in a version that had no such state', () => {
    const buffers = [{ state: 'COMPLETED', top: 4, bottom: 'end' as const, commands: body }];
    expect(progressOf(dump({ version: '1.3.296', buffers }))).toMatchObject([{ state: 'maybe-complete' }]);
    expect(progressOf(dump({ buffers }))).toMatchObject([{ state: 'complete' }]);
  });
});

describe('NV checkpoints that wrap', () => {
  const nvidia = 0x10de;
  const pending = (early, late, vendor = nvidia) => {
    const commands = { 9: bind, 10: early, 65545: bind, 65546: late, 65547: end };
    return dump({ vendor, filter: 'pending', buffers: [{ bottom: 9, top: 10, commands }] });
  };

  it('move to the one command that fits', () => {
    const text = pending(push, dispatch(777));
    expect(ids(text)).toEqual([65546]);
    expect(read(text).warnings).toEqual([expect.stringContaining('only command 65546 fits them, not 10')]);
  });

  it('stay where the later command does not fit', () => {
    expect(ids(pending(dispatch(777), push))).toEqual([10]);
  });

  it('blame nothing where several fit, and name those', () => {
    const text = pending(dispatch(1), dispatch(777));
    expect(ids(text)).toEqual([]);
    expect(read(text).warnings).toEqual([expect.stringContaining('one of 10, 65546')]);
  });

  it('are no concern on a GPU that has none', () => {
    expect(ids(pending(dispatch(1), dispatch(777), 0x1002))).toEqual([10]);
  });

  it('may wrap between the bottom and the top of the pipe', () => {
    const commands = { 65530: bind, 65538: dispatch(777), 65539: end };
    expect(ids(dump({ filter: 'pending', buffers: [{ bottom: 65530, top: 2, commands }] }))).toEqual([65538]);
  });

  it('blame nothing in a window that ends at a command with no marker', () => {
    const text = dump({
      vendor: nvidia,
      buffers: [{ bottom: 8, top: 10, commands: { 8: push, 9: dispatch(1), 10: push } }],
    });
    expect(ids(text)).toEqual([]);
    expect(read(text).warnings).toEqual([expect.stringContaining('Set dump_commands to all')]);
  });

  it('are not suspected of markers that count past 16 bits', () => {
    const commands = { 70000: bind, 70001: dispatch(777) };
    expect(ids(dump({ vendor: nvidia, buffers: [{ bottom: 70000, top: 70001, commands }] }))).toEqual([
      70001,
    ]);
  });
});
