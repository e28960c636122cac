// What a dump says before its device. Other YAML tools rewrite some of it: `off` as false, a date in their own
// form, and a duration as seconds.
import type { Instance, System, VulkanObject } from '@cdl/core';
import type { Dump } from '../schema';
import { sizeUnits } from '../spellings';
import { isMapping, setOwn } from '../syntax/tree';
import { defined, type Entry, parseCount } from './entry';
import { parseBoolean } from './numbers';

export function nullObject(type: string): VulkanObject {
  return { $type: 'object', type, handle: 0n };
}

export function parseStartTime(text: string): string {
  return (
    /^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d:\d\d)(\.0+)?(Z|\+00:00)?$/.exec(text)?.slice(1, 3).join(' ') ?? text
  );
}

export function parseDuration(text: string): number | undefined {
  if (!/^(\d{1,9}:){0,2}\d{1,12}(\.\d*)?$/.test(text)) return undefined;
  return Math.round(text.split(':').reduce((seconds, part) => seconds * 60 + Number(part), 0) * 1000);
}

/** From `1.3.0 (0x00403000)` or `0x00000001 (1)`. */
export function parseVersion(text: string): number | undefined {
  return parseCount(/0x[\da-f]+/i.exec(text)?.[0] ?? text);
}

function parseSize(text: string): number | undefined {
  const [, amount, unit = 'B'] = /^(\d{1,16}(?:\.\d+)?) ?([KMGT]?B)?$/.exec(text) ?? [];
  return amount === undefined ? undefined : Math.round(Number(amount) * 1024 ** sizeUnits.indexOf(unit));
}

export function readSettings(root: Entry<Dump>): Record<string, string> {
  const node = root.node('Settings');
  // Every key that holds text is a setting; `child` keeps the others.
  const all = Object.entries(isMapping(node) ? node : {});
  const texts = all.filter((pair): pair is [string, string] => typeof pair[1] === 'string');
  root.child('Settings', texts.slice(0, 1000).map(([key]) => key) as []);
  const settings: Record<string, string> = {};
  for (const [key, value] of texts) {
    const isOff = key === 'dump_shaders' && parseBoolean(value) === false;
    setOwn(settings, key, isOff ? 'off' : /^(true|false)$/i.test(value) ? value.toLowerCase() : value);
  }
  return settings;
}

export function readSystem(root: Entry<Dump>): System {
  const entry = root.child('SystemInfo', [
    'osName',
    'osVersion',
    'osBitdepth',
    'osAdditional',
    'cpuName',
    'numCpus',
    'totalRam',
    'totalDiskSpace',
    'availDiskSpace',
  ]);
  if (!entry) return {};
  // A system that cannot tell one of these leaves it empty.
  const amount = (key: 'numCpus' | 'totalRam' | 'totalDiskSpace' | 'availDiskSpace'): number | undefined =>
    entry.node(key) === '' ? undefined : entry.parsed(key, 'an amount', parseSize);
  return defined({
    osName: entry.text('osName'),
    osVersion: entry.text('osVersion'),
    architecture: entry.text('osBitdepth'),
    kernel: entry.child('osAdditional', ['kernel'])?.text('kernel'),
    cpuName: entry.text('cpuName'),
    cpuCount: amount('numCpus'),
    totalRam: amount('totalRam'),
    totalDisk: amount('totalDiskSpace'),
    availableDisk: amount('availDiskSpace'),
  });
}

export function readInstance(root: Entry<Dump>, settings: Record<string, string>): Instance | undefined {
  const entry = root.child('Instance', ['handle', 'applicationInfo', 'extensions']);
  if (!entry && Object.keys(settings).length === 0) return undefined;
  const info = entry?.child('applicationInfo', [
    'application',
    'applicationVersion',
    'engine',
    'engineVersion',
    'apiVersion',
  ]);
  return defined({
    object: entry?.object('handle', 'VkInstance') ?? nullObject('VkInstance'),
    application: info?.text('application'),
    applicationVersion: info?.number('applicationVersion'),
    engine: info?.text('engine'),
    engineVersion: info?.number('engineVersion'),
    apiVersion: info?.parsed('apiVersion', 'a version', parseVersion),
    extensions: entry?.texts('extensions') ?? [],
    layers: [],
    settings,
  });
}
