import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Env } from './process';
import { tempDir } from './temp';

export type DriverName = 'lavapipe' | 'swiftshader' | 'null';

/** The drivers that really run their commands. */
export const realDrivers: readonly DriverName[] = ['lavapipe', 'swiftshader'];

/** A library of Debian's chromium-common, which carries SwiftShader and the 1.4 loader, layer and null driver. */
export function chromiumLibrary(name: string): string {
  const path = join(process.env.CDL_TEST_CHROMIUM_DIR ?? '/usr/lib/chromium', name);
  if (!existsSync(path)) {
    throw new Error(
      `${path} is missing: install chromium-common, or set CDL_TEST_CHROMIUM_DIR to its folder`,
    );
  }
  return path;
}

/** The environment in which the driver in `library` is the only one. */
export function customDriverEnv(library: string, apiVersion = '1.4.0'): Env {
  const manifest = join(tempDir(), 'driver.json');
  const ICD = { library_path: library, api_version: apiVersion };
  writeFileSync(manifest, JSON.stringify({ file_format_version: '1.0.0', ICD }));
  return onlyDriver(manifest);
}

function onlyDriver(manifest: string): Env {
  // Mesa's implicit device-select layer would sit in every chain, and look for a display.
  return { VK_DRIVER_FILES: manifest, VK_ICD_FILENAMES: manifest, NODEVICE_SELECT: '1' };
}

function lavapipeManifest(): string {
  const folder = '/usr/share/vulkan/icd.d';
  const names = existsSync(folder) ? readdirSync(folder) : [];
  const name = names.find((file) => file.startsWith('lvp_icd') && !file.includes('i686'));
  if (!name) throw new Error(`lavapipe is missing from ${folder}: install mesa-vulkan-drivers`);
  return join(folder, name);
}

/** The environment in which `driver` is the only one. */
export function driverEnv(driver: DriverName): Env {
  if (driver === 'lavapipe') return onlyDriver(lavapipeManifest());
  if (driver === 'swiftshader') return customDriverEnv(chromiumLibrary('libvk_swiftshader.so'), '1.3.0');
  return customDriverEnv(chromiumLibrary('libVkICD_mock_icd.so'));
}

/** The environment in which programs use the Vulkan 1.4 loader instead of the system's. */
export function newLoaderEnv(): Env {
  const folder = tempDir();
  for (const name of ['libvulkan.so', 'libvulkan.so.1']) {
    symlinkSync(chromiumLibrary('libvulkan.so.1'), join(folder, name));
  }
  return { LD_LIBRARY_PATH: [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(':') };
}
