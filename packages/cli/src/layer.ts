// From flags to the variables that enable the layer.
import { checkSetting, type Environment, ensureLayer, layerEnvironment } from '@cdl/layer-native';
import { err, Result } from 'neverthrow';
import type { Failure } from './failure';
import { outputFolder } from './folder/output-folder';
import type { LayerFlags } from './options';
import { entryPoint } from './system/paths';
import { say } from './system/streams';

export function settingsOf(flags: LayerFlags): Record<string, string> {
  const settings = Object.fromEntries(flags.set ?? []);
  const output = flags.output ?? settings.output_path;
  return {
    ...settings,
    // Absolute, since a launcher may change the working folder.
    ...(output && { output_path: outputFolder(output) }),
    ...(flags.watchdog && { watchdog_timeout_ms: String(flags.watchdog), trigger_watchdog_timeout: 'true' }),
    ...(flags.precise && { precise: 'true' }),
  };
}

/** The variables to add to `env`. Builds the layer if there is none yet. */
export async function layerVariables(
  flags: LayerFlags,
  env: Environment = process.env,
): Promise<Result<Record<string, string>, Failure>> {
  const settings = settingsOf(flags);
  // A typing mistake should not have to wait for a build.
  const checked = Result.combine(Object.entries(settings).map(([key, value]) => checkSetting(key, value)));
  if (checked.isErr()) return err(checked.error);
  return (await ensureLayer({ onProgress: say })).andThen(({ library }) =>
    layerEnvironment({ library, converter: entryPoint, asLunarg: flags.asLunarg, settings, env }),
  );
}
