import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromiumLibrary, newLoaderEnv } from './drivers';
import { layerLibrary } from './paths';
import type { Env } from './process';
import { tempDir } from './temp';

export const layerName = 'VK_LAYER_CDL_crash_diagnostic';
export const validationLayerName = 'VK_LAYER_KHRONOS_validation';

export interface LayerDescription {
  readonly name: string;
  readonly library: string;
  readonly instanceExtensions?: readonly string[];
  readonly deviceExtensions?: readonly string[];
}

/** Enables a layer above those that `below` enables, and returns the whole environment. */
export function withLayer(layer: LayerDescription, below: Env = {}): Env {
  const folder = tempDir();
  const extensions = (names: readonly string[] = []) => names.map((name) => ({ name, spec_version: '1' }));
  const manifest = {
    name: layer.name,
    type: 'GLOBAL',
    library_path: layer.library,
    api_version: '1.4.0',
    implementation_version: '1',
    description: layer.name,
    instance_extensions: extensions(layer.instanceExtensions),
    device_extensions: extensions(layer.deviceExtensions),
  };
  writeFileSync(
    join(folder, 'layer.json'),
    JSON.stringify({ file_format_version: '1.2.0', layer: manifest }),
  );
  return {
    ...below,
    VK_LAYER_PATH: [folder, below.VK_LAYER_PATH].filter(Boolean).join(':'),
    VK_INSTANCE_LAYERS: [layer.name, below.VK_INSTANCE_LAYERS].filter(Boolean).join(':'),
  };
}

/** Our layer as a player would have it: no `cdl run` around it and no converter. */
export function withLayerAlone(below: Env = {}, library: string = layerLibrary): Env {
  return withLayer(
    {
      name: layerName,
      library,
      instanceExtensions: ['VK_EXT_debug_utils', 'VK_EXT_debug_report', 'VK_EXT_layer_settings'],
      deviceExtensions: ['VK_EXT_debug_marker', 'VK_EXT_tooling_info'],
    },
    below,
  );
}

export interface Validation {
  /** The 1.4 loader and validation layer. `cdl run` and `withLayerAlone` put our layer above it. */
  readonly env: Env;
  /** Every error and warning so far, in full. Fails if the validation layer never started. */
  messages(): string[];
  /** Their identifiers, such as `SYNC-HAZARD-WRITE-AFTER-WRITE`, sorted and without repeats. */
  ids(): string[];
}

/** What a program printed, without the line that the validation layer adds. */
export function ownOutput(stdout: string): string {
  return stdout.replace(/^Validation Layer Info - Logging.*\n/gm, '');
}

/** The Khronos validation layer with synchronization validation on, for one run of one program. */
export function validation(): Validation {
  const log = join(tempDir(), 'validation.log');
  const env = withLayer(
    {
      name: validationLayerName,
      library: chromiumLibrary('libVkLayer_khronos_validation.so'),
      instanceExtensions: ['VK_EXT_debug_utils', 'VK_EXT_debug_report', 'VK_EXT_validation_features'],
    },
    {
      ...newLoaderEnv(),
      VK_KHRONOS_VALIDATION_VALIDATE_SYNC: 'true',
      VK_KHRONOS_VALIDATION_DEBUG_ACTION: 'VK_DBG_LAYER_ACTION_LOG_MSG',
      VK_KHRONOS_VALIDATION_REPORT_FLAGS: 'error,warn',
      // Else a program's own mistakes would hide later messages of the same kind.
      VK_KHRONOS_VALIDATION_ENABLE_MESSAGE_LIMIT: 'false',
      VK_KHRONOS_VALIDATION_LOG_FILENAME: log,
    },
  );
  const messages = () => {
    if (!existsSync(log)) throw new Error('The validation layer never opened its log, so it did not run');
    return readFileSync(log, 'utf8')
      .split(/^(?=Validation (?:Error|Warning))/m)
      .filter((message) => message.trim() !== '');
  };
  const ids = () => [...new Set(messages().map((text) => /\[ (\S+) \]/.exec(text)?.[1] ?? text))].sort();
  return { env, messages, ids };
}
