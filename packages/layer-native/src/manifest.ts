import { LAYER_NAME, LUNARG_LAYER_NAME } from './names';
import { SETTINGS, type Setting } from './settings/table';

/** The variable that turns an implicit layer on. A manifest can name only one. */
export type Switch = 'VK_CRASH_DIAGNOSTIC_ENABLE' | 'CDL_ENABLE';

const PLATFORMS = ['LINUX'];

const SHARED = {
  type: 'GLOBAL',
  // The loader drops a meta-layer whose API version differs from that of its components.
  api_version: '1.4.0',
  implementation_version: '1',
  platforms: PLATFORMS,
};

/** The layer's manifest. A relative `library` is relative to the manifest. With a switch, it is implicit. */
export function layerManifest(library: string, enabledBy?: Switch): string {
  return manifest({
    name: LAYER_NAME,
    library_path: library,
    description: 'Names the command behind a GPU hang or lost device',
    ...SHARED,
    ...switches(enabledBy),
    instance_extensions: [
      { name: 'VK_EXT_debug_report', spec_version: '10' },
      { name: 'VK_EXT_debug_utils', spec_version: '2' },
      { name: 'VK_EXT_layer_settings', spec_version: '2' },
    ],
    device_extensions: [
      {
        name: 'VK_EXT_debug_marker',
        spec_version: '4',
        entrypoints: [
          'vkDebugMarkerSetObjectTagEXT',
          'vkDebugMarkerSetObjectNameEXT',
          'vkCmdDebugMarkerBeginEXT',
          'vkCmdDebugMarkerEndEXT',
          'vkCmdDebugMarkerInsertEXT',
        ],
      },
      {
        name: 'VK_EXT_tooling_info',
        spec_version: '1',
        entrypoints: ['vkGetPhysicalDeviceToolPropertiesEXT'],
      },
    ],
    features: { settings: SETTINGS.map(describeForVkconfig) },
  });
}

/**
 * Offers the layer under LunarG's name. It is a meta-layer, not a second manifest for the same library, so
 * that a program which ends up with both names still has the library in its chain only once.
 */
export function lunargManifest(enabledBy?: Switch): string {
  return manifest({
    name: LUNARG_LAYER_NAME,
    description: `${LAYER_NAME} under LunarG's name`,
    ...SHARED,
    ...switches(enabledBy),
    component_layers: [LAYER_NAME],
    features: { settings: SETTINGS.map(describeForVkconfig) },
  });
}

/** An implicit meta-layer whose only purpose is to give the layer a second switch. */
export function switchManifest(enabledBy: Switch): string {
  return manifest({
    name: 'VK_LAYER_CDL_enable',
    description: `Turns on ${LAYER_NAME} when ${enabledBy}=1`,
    ...SHARED,
    ...switches(enabledBy),
    component_layers: [LAYER_NAME],
  });
}

function manifest(layer: object): string {
  return `${JSON.stringify({ file_format_version: '1.2.0', layer }, null, 2)}\n`;
}

function switches(enabledBy: Switch | undefined): object {
  if (!enabledBy) return {};
  return {
    enable_environment: { [enabledBy]: '1' },
    disable_environment: { VK_CRASH_DIAGNOSTIC_DISABLE: '1' },
  };
}

function describeForVkconfig(setting: Setting): object {
  const { key, label, description } = setting;
  return {
    key,
    env: `CDL_${key.toUpperCase()}`,
    label,
    description,
    platforms: PLATFORMS,
    ...typeForVkconfig(setting),
  };
}

function typeForVkconfig(setting: Setting): object {
  const choice = (key: string): object => ({ key, label: key, description: `${setting.label}: ${key}` });
  switch (setting.type) {
    case 'bool':
      return { type: 'BOOL', default: setting.default === 'true' };
    case 'integer':
      return {
        type: 'INT',
        default: Number(setting.default),
        // vkconfig holds integers in 32 signed bits.
        range: { min: setting.min, max: Math.min(setting.max, 0x7fff_ffff) },
        unit: setting.unit,
      };
    case 'enum':
      return { type: 'ENUM', flags: setting.values.map(choice), default: setting.default };
    case 'flags':
      return { type: 'FLAGS', flags: setting.values.map(choice), default: setting.default.split(',') };
    case 'folder':
      return { type: 'SAVE_FOLDER', default: setting.default };
    case 'pairs':
    case 'string':
      return { type: 'STRING', default: setting.default };
  }
}
