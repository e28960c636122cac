import type { DiagnosisJson } from '@cdl/analyze';
import { describe, expect, test } from 'vitest';
import { realDrivers } from '../support';
import { endlessDispatch, hang } from './harness';

const problems = (json: DiagnosisJson) => json.findings.filter(({ severity }) => severity !== 'info');
const indirect = { name: 'vkCmdDispatchIndirect', id: 5, pipeline: { name: 'blur' } };

describe.each(realDrivers)('on %s', (driver) => {
  test('a destroyed buffer behind a descriptor set is flagged, though its handle may be in use again', async () => {
    const { json } = await hang(driver, 'misuse descriptor');
    expect(json.suspects).toMatchObject([indirect]);
    expect(problems(json)).toMatchObject([
      {
        severity: 'error',
        suspect: 0,
        objects: [{ name: 'pixels', destroyed: true }],
        message: expect.stringContaining('set 0, binding 0'),
      },
    ]);
  });

  test('a destroyed parameter keeps its name and is flagged', async () => {
    const { json } = await hang(driver, 'misuse parameter');
    const buffer = { name: 'particle count', destroyed: true };
    expect(json.suspects).toMatchObject([{ ...indirect, parameters: { buffer } }]);
    expect(problems(json)).toMatchObject([{ severity: 'error', suspect: 0, objects: [buffer] }]);
  });

  test.each([
    ['reset', 'reset'],
    ['free', 'freed'],
  ])('a %s in mid-run is reported, and the commands are still known', async (scenario, verb) => {
    const { json } = await hang(driver, `misuse ${scenario}`);
    expect(json.suspects).toMatchObject([indirect]);
    expect(problems(json)).toMatchObject([
      {
        analyzer: 'command-buffer-misuse',
        objects: [{ name: 'frame' }],
        message: expect.stringContaining(verb),
      },
    ]);
  });

  test('resetting and freeing what is known to be done is never reported', async () => {
    const { json, stdout } = await hang(driver, 'misuse innocent');
    expect(stdout).toMatch(/^reset /);
    expect(json.suspects).toMatchObject([{ ...endlessDispatch, id: 5, commandBuffer: { name: 'frame' } }]);
    expect(problems(json)).toEqual([]);
  });
});

test.each(['--by-copy', '--by-template'])(
  'a descriptor written %s is followed, and what it replaced is not',
  async (how) => {
    const { json } = await hang('swiftshader', `misuse descriptor ${how}`);
    expect(problems(json)).toMatchObject([{ suspect: 0, objects: [{ name: 'pixels', destroyed: true }] }]);
  },
);
