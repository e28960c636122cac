import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** A Vulkan driver that runs on the CPU. Select it with `VK_DRIVER_FILES=<manifest>`. */
export interface SoftwareDriver {
  readonly name: 'lavapipe' | 'SwiftShader';
  readonly manifest: string;
}

const MESA_FOLDERS = ['/usr/share/vulkan/icd.d', '/usr/local/share/vulkan/icd.d', '/etc/vulkan/icd.d'];
const BROWSER_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib64/chromium-browser',
  '/usr/lib/chromium-browser',
  '/opt/google/chrome',
];
const MESA_ARCHITECTURES: Record<string, string> = { x64: 'x86_64', arm64: 'aarch64', ia32: 'i686' };

/** The software drivers on this machine, lavapipe first. */
export function softwareDrivers(): SoftwareDriver[] {
  const names = ['lvp_icd.json', `lvp_icd.${MESA_ARCHITECTURES[process.arch] ?? process.arch}.json`];
  const lavapipe = MESA_FOLDERS.flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync);
  const swiftShader = [...MESA_FOLDERS, ...BROWSER_FOLDERS]
    .map((folder) => join(folder, 'vk_swiftshader_icd.json'))
    .find(existsSync);
  const drivers: SoftwareDriver[] = [];
  if (lavapipe) drivers.push({ name: 'lavapipe', manifest: lavapipe });
  if (swiftShader) drivers.push({ name: 'SwiftShader', manifest: swiftShader });
  return drivers;
}
