import { utimesSync } from 'node:fs';
import { buildLayer, ensureLayer, ensureProgram, findLayer, layerEnvironment } from '@cdl/layer-native';
import { type Check, formatCheck } from '../doctor/check';
import { checkMachine } from '../doctor/machine';
import { runProbe } from '../doctor/probe';
import { checkLayerLoads, checkVulkan } from '../doctor/vulkan';
import { type Failure, maybe } from '../failure';
import { exitCodeOf, print, STDOUT, say, terminalOptions } from '../system/streams';

/** The layer's own messages name the cause and, where there is one, the cure. */
function unavailable(what: string, { message }: Failure): Check {
  const fix = 'put that right, then run "cdl doctor" again.';
  return { status: 'problem', title: `${what} is not available`, details: message.split('\n'), fix };
}

/** A damaged library may look up to date. Made to look old, it is replaced, yet stays if the build fails. */
const rebuildLayer: typeof buildLayer = (options) => {
  const found = findLayer().unwrapOr(undefined);
  if (found?.origin === 'built') maybe(() => utimesSync(found.library, 1, 1));
  return buildLayer(options);
};

async function checkLayerAndVulkan(rebuild: boolean): Promise<Check[]> {
  const layer = (await (rebuild ? rebuildLayer : ensureLayer)({ onProgress: say })).andThen(({ library }) =>
    layerEnvironment({ library }).map((variables) => ({ library, variables })),
  );
  const layerProblems = layer.isErr() ? [unavailable('The layer', layer.error)] : [];
  const program = await ensureProgram('probe', { onProgress: say });
  if (program.isErr()) return [unavailable('The program that asks Vulkan', program.error), ...layerProblems];

  const plain = runProbe(program.value);
  const working = plain.isOk()
    ? plain.value.report.devices.flatMap(({ name, error }) => (error ? [] : name))
    : [];
  if (layer.isErr() || working.length === 0) return [...checkVulkan(plain), ...layerProblems];
  const { library, variables } = layer.value;
  return [...checkVulkan(plain), checkLayerLoads(library, runProbe(program.value, variables), working)];
}

export async function doctorCommand({ rebuild = false }: { rebuild?: boolean }): Promise<number> {
  const checks = [...(await checkLayerAndVulkan(rebuild)), ...checkMachine()];
  const problems = checks.filter(({ status }) => status === 'problem').length;
  const { color } = terminalOptions(STDOUT);
  const verdict =
    problems === 0
      ? 'Ready. "cdl demo" shows a diagnosis.'
      : `${problems} problem${problems === 1 ? '' : 's'} to fix.`;
  const written = print([...checks.map((check) => formatCheck(check, color)), `\n${verdict}\n`]);
  return exitCodeOf(written) || (problems === 0 ? 0 : 1);
}
