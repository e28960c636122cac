import { describe, expect, test } from 'vitest';
import { ownOutput, realDrivers, runOk, validation } from '../support';
import { commandOf, hang, machine, survive } from './harness';

const flags = ['--precise'];
const endlessDraw = {
  name: 'vkCmdDraw',
  labels: ['foliage'],
  pipeline: { name: 'second half' },
  parameters: { instanceCount: 4242, firstInstance: 3 },
};

describe.each(realDrivers)('--precise on %s', (driver) => {
  test('gives the same pixels and valid usage for every shape of pass, as the default mode does', async () => {
    const [program] = await commandOf('passes');
    const bare = (await runOk(program, [], { env: machine(driver).env })).stdout;
    expect(bare.match(/, \d{3} edges$/gm)).toHaveLength(10);
    for (const mode of [flags, []]) {
      const checker = validation();
      const { stdout } = await survive(driver, 'passes', { flags: mode, env: checker.env });
      expect(checker.messages()).toEqual([]);
      expect(ownOutput(stdout)).toBe(bare);
    }
  });

  test.each(['dynamic', 'dynamic-multisampled', 'classic', 'classic-multisampled'])(
    'names the one draw of a %s pass',
    async (shape) => {
      const { json } = await hang(driver, `passes --hang --shape ${shape}`, { flags });
      expect(json.suspects).toMatchObject([endlessDraw]);
      expect(json.regions).toMatchObject([{ precision: 'command', evidence: 'core' }]);
      expect(json.context.precise).toBe(true);
    },
  );

  test('names the one draw in the second of three passes', async () => {
    const { json } = await hang(driver, 'hang draw', { flags });
    expect(json.suspects).toMatchObject([
      { labels: ['opaque'], parameters: { instanceCount: 4242, firstInstance: 12 } },
    ]);
  });

  test.each([
    ['classic-subpasses', /subpass/i],
    ['classic-secondary', /secondar/i],
    ['dynamic-secondary', /secondar/i],
    ['dynamic-suspended', /suspend|resum/i],
    ['classic-query', /query/i],
  ])('falls back to the pass for %s, and says why', async (shape, why) => {
    const { json, stderr } = await hang(driver, `passes --hang --shape ${shape}`, { flags });
    expect(json.suspects.filter(({ parameters }) => parameters.firstInstance === 3)).toMatchObject([
      endlessDraw,
    ]);
    expect(new Set(json.suspects.map(({ name }) => name))).toEqual(new Set(['vkCmdDraw']));
    expect(json.regions).toMatchObject([{ precision: 'render-pass', unsplit: expect.stringMatching(why) }]);
    expect(stderr.replace(/\s+/g, ' ')).toContain(json.regions[0].unsplit?.replace(/\.$/, ''));
  });

  test('control: without it a classic pass gives all six draws', async () => {
    const { json } = await hang(driver, 'passes --hang --shape classic');
    expect(json.suspects.map(({ parameters }) => parameters.firstInstance).sort()).toEqual([
      0, 1, 2, 3, 4, 5,
    ]);
  });
});
