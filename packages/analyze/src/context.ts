import type { Crash, Device } from '@cdl/core';
import type { CrashContext } from './types/diagnosis';

const NVIDIA = 0x10de;
const INTEL = 0x8086;

function vulkanVersion(packed: number): string {
  return `${packed >>> 22}.${(packed >>> 12) & 0x3ff}.${packed & 0xfff}`;
}

/** Programs choose their own packing; a number too small to be `VK_MAKE_VERSION`'s is shown as it is. */
function programVersion(packed: number | undefined): string | undefined {
  if (packed === undefined) return undefined;
  return packed < 1 << 12 ? String(packed) : vulkanVersion(packed);
}

function driverVersion(
  { driverVersion: packed, vendorId, driverName }: Device,
  crash: Crash,
): string | undefined {
  if (packed === undefined) return undefined;
  if (vendorId === NVIDIA && !driverName?.includes('NVK')) {
    const patch = (packed >>> 6) & 0xff;
    const pad = (part: number): string => String(part).padStart(2, '0');
    return `${packed >>> 22}.${pad((packed >>> 14) & 0xff)}${patch ? `.${pad(patch)}` : ''}`;
  }
  if (vendorId === INTEL && /windows/i.test(crash.system.osName ?? ''))
    return `${packed >>> 14}.${packed & 0x3fff}`;
  return vulkanVersion(packed);
}

export function contextOf(crash: Crash, device: Device | undefined): CrashContext {
  const instance = device?.instance ?? crash.instances[0];
  const driver = device && [device.driverName, device.driverInfo || driverVersion(device, crash)];
  return {
    trigger: crash.trigger,
    application: instance?.application,
    applicationVersion: programVersion(instance?.applicationVersion),
    engine: instance?.engine,
    engineVersion: programVersion(instance?.engineVersion),
    gpu: device?.name,
    driver: driver?.filter(Boolean).join(' ') || undefined,
    apiVersion: device?.apiVersion === undefined ? undefined : vulkanVersion(device.apiVersion),
    markers: device?.markers,
    precise: device?.precise,
    frame: device?.frame ?? crash.trigger.at?.frame,
    layers: instance?.layers ?? [],
    system: crash.system,
    annotations: crash.annotations,
    messages: crash.messages,
  };
}
