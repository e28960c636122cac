import { labelPath, type ReplayedCommand } from '@cdl/core';

export type LabelRegion = ReplayedCommand['region'];

/** The innermost region that encloses all of the commands. Each region is visited once, however deep it lies. */
export function commonRegion(commands: readonly ReplayedCommand[]): LabelRegion {
  const path = labelPath(commands[0]?.region);
  const depths = new Map(path.map((region, index) => [region, index]));
  const seen = new Set<LabelRegion>();
  let depth = path.length - 1;
  for (const command of commands) {
    let region = command.region;
    while (region && !depths.has(region) && !seen.has(region)) {
      seen.add(region);
      region = region.parent;
    }
    depth = Math.min(depth, region ? (depths.get(region) ?? depth) : -1);
  }
  return path[depth];
}
