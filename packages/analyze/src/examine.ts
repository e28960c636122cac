import type { Crash, Device, ReplayedCrash } from '@cdl/core';
import { diagnoseAddresses } from './faults/addresses';
import { hasOutstandingWork, type Situation, situationOf } from './situation';
import { regionOf } from './suspects/regions';
import { findStops, type Stop } from './suspects/stops';
import type { AddressDiagnosis } from './types/addresses';
import type { Region } from './types/suspects';
import type { WaitGraph } from './types/waits';
import { buildWaitGraph } from './waits/graph';
import { Positions } from './waits/positions';

/** What the evidence shows of one device. */
export interface Examination {
  readonly crash: Crash;
  readonly device: Device;
  readonly situation: Situation;
  readonly positions: Positions;
  readonly stops: readonly Stop[];
  /** One for each of `stops`. */
  readonly regions: readonly Region[];
  readonly waitGraph: WaitGraph;
  readonly addresses: readonly AddressDiagnosis[];
}

/** Lower is likelier to be the device that failed. */
function rankOf({ device, situation, stops, waitGraph }: Examination): number {
  const signs = [
    situation === 'page-fault',
    device.fault !== undefined,
    situation === 'stall' && (stops.length > 0 || waitGraph.roots.length > 0),
    stops.some(({ picks }) => picks.length > 0),
    waitGraph.roots.length > 0,
    hasOutstandingWork(device),
    true,
  ];
  return signs.indexOf(true);
}

/** The device that the trigger names; without one, every device, the likeliest first. */
export function examine({ crash, devices }: ReplayedCrash): Examination[] {
  const named = devices.filter(({ device }) => device.object.handle === crash.trigger.device);
  const examinations = (named.length > 0 ? named : devices).map((replayed): Examination => {
    const { device } = replayed;
    const situation = situationOf(crash, device);
    const positions = new Positions(replayed);
    const stops = findStops(replayed, positions, situation);
    const regions = stops.map((stop) => regionOf(stop, device));
    const waitGraph = buildWaitGraph(crash, device, positions, regions);
    return {
      crash,
      device,
      situation,
      positions,
      stops,
      regions,
      waitGraph,
      addresses: diagnoseAddresses(device),
    };
  });
  const [first, ...others] = examinations.sort((a, b) => rankOf(a) - rankOf(b));
  // Only what befell the whole process puts the work of other devices under suspicion.
  const shared = others.filter(({ situation }) => situation === first?.situation && situation !== 'loss');
  return first ? [first, ...shared] : [];
}
