import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { diagnose } from '@cdl/analyze';
import { readCapture } from '@cdl/capture';
import { beforeAll, expect, it } from 'vitest';
import { buildSimulation, executionsOf, launch, markerKinds, offersFor } from '../simulated/simulate';
import { Random } from './random';

const kills = Number(process.env.CDL_TEST_KILLS ?? 40);
const threads = 3;

beforeAll(buildSimulation);

/** What programs/busy.cpp records at `index` of recording `serial`. */
function scripted(serial, index) {
  const length = 1 + ((serial * serial) % 701);
  if (index >= length) return index === length ? 'vkEndCommandBuffer' : 'nothing';
  const mix = serial * 7 + index * 13;
  if (index === 0 || mix % 3 === 0) return `vkCmdDispatch ${serial} ${index} 1`;
  if (mix % 3 === 1) return `vkCmdPushConstants ${Array(1 + (mix % 16)).fill(mix)}`;
  return `vkCmdInsertDebugUtilsLabelEXT ${mix}${'.'.repeat(mix % 200)}`;
}

function shown({ name, parameters: { groupCountX, groupCountY, groupCountZ, pValues, pLabelInfo } }) {
  const words = pValues && new Uint32Array(Uint8Array.from(pValues).buffer).join();
  return [name, groupCountX, groupCountY, groupCountZ, words, pLabelInfo?.pLabelName]
    .filter((part) => part !== undefined)
    .join(' ');
}

/** Returns how many commands it checked. */
function checkRecording({ commands, pool }, progress, context) {
  // The warm-up is in the pool that has no name.
  if (pool?.name !== 'busy' || commands.length < 2) return 0;
  const [begin, ...rest] = commands;
  const serial = rest[0].parameters.groupCountX;
  expect([begin.name, ...rest.map(shown)], context).toEqual([
    'vkBeginCommandBuffer',
    ...rest.map((_, index) => scripted(serial, index)),
  ]);
  const last = rest.findLastIndex(({ name }) => name !== 'vkEndCommandBuffer');
  const reached = progress.readBigUInt64LE(8 * (serial % threads));
  expect((BigInt(serial) << 32n) + BigInt(last), context).toBeLessThanOrEqual(reached);
  return rest.length;
}

it(
  `leaves a journal that opens and tells no lie at each of ${kills} random instants`,
  async () => {
    const random = new Random();
    const unreadable = [];
    const seen = { journals: 0, commands: 0, halfRecorded: 0, inFlight: 0 };
    for (let kill = 0; kill < kills; kill++) {
      const starting = kill % 5 === 4;
      const args = starting
        ? `--starting --after ${random.below(12_000)}`
        : `--after ${random.below(40_000)}`;
      const offers = [...offersFor(random.pick(markerKinds)), ...random.pick([[], ['import']])];
      const context = `kill ${kill}: busy ${args} with [${offers}]`;
      const started = await launch(`busy ${args}`, { offers, quirks: ['async'] });
      const { signal, stderr } = await started.finished;
      expect(signal, `${context}\n${stderr}`).toBe('SIGKILL');
      expect(stderr, context).not.toContain('ILLEGAL');

      const [journal] = started.box.journals();
      if (starting && !journal) continue;
      const read = readCapture(readFileSync(journal));
      rmSync(journal);
      if (read.isErr()) {
        unreadable.push(`${context}: ${read.error.message}`);
        continue;
      }
      const crash = read.value;
      if (!starting) expect(crash.warnings, context).toEqual([]);
      const diagnosis = diagnose(crash);
      expect(diagnosis.verdict.kind, context).toBe('process-crash');
      expect(
        diagnosis.findings.map(({ analyzer }) => analyzer),
        context,
      ).not.toContain('command-buffer-misuse');

      const progress = readFileSync(join(started.box.home, 'progress'));
      const executions = crash.devices.flatMap((device) => [
        ...executionsOf({ device }),
        ...device.otherCommandBuffers,
      ]);
      seen.journals++;
      for (const { recording, progress: markers } of executions) {
        seen.commands += checkRecording(recording, progress, context);
        seen.halfRecorded += Number(recording.commands.at(-1)?.name !== 'vkEndCommandBuffer');
        seen.inFlight += Number(markers.state === 'in-flight');
      }
    }
    if (process.env.CDL_TEST_KILLS) console.log(seen);
    expect(unreadable).toEqual([]);
    expect(seen.commands).toBeGreaterThan(100 * kills);
    expect(seen.halfRecorded).toBeGreaterThan(0);
  },
  60_000 + 2000 * kills,
);
