import { type AddressRange, type Device, type FaultAddress, formatHandle } from '@cdl/core';
import { isAccessFault } from '../situation';
import { describeObject, plural, sentence } from '../text';
import type { AddressDiagnosis } from '../types/addresses';

const PAGE = 4096n;
/** The largest page that GPUs commonly map: an overrun faults no later than the page after the resource. */
const LARGE_PAGE = 65536n;
const NEIGHBOURS = 3;
const MAX_OVERLAPPING = 24;

const ACCESSES: ReadonlyMap<string, string> = new Map([
  ['read', 'an invalid read'],
  ['write', 'an invalid write'],
  ['execute', 'an invalid instruction fetch'],
  ['instruction-unknown', 'an instruction that was running'],
  ['instruction-invalid', 'an invalid instruction'],
  ['instruction-fault', 'a faulting instruction'],
]);

const endOf = (range: AddressRange): bigint => range.begin + range.size;
const compare = (a: bigint, b: bigint): number => (a < b ? -1 : a > b ? 1 : 0);
const isMemory = (range: AddressRange): number => Number(range.object.type === 'VkDeviceMemory');
const isLive = (range: AddressRange): boolean =>
  range.live && !range.object.destroyed && !freedMemoryOf(range);
const freedAt = (range: AddressRange): number => (range.unbound ?? range.object.destroyed)?.ms ?? 0;

function freedMemoryOf(range: AddressRange): AddressRange['object'] | undefined {
  return range.object.backing?.find(({ destroyed }) => destroyed);
}

/** A resource says more than the memory under it; a live one has replaced those that were there before. */
function byRelevance(a: AddressRange, b: AddressRange): number {
  return (
    isMemory(a) - isMemory(b) ||
    Number(isLive(b)) - Number(isLive(a)) ||
    freedAt(b) - freedAt(a) ||
    compare(a.size, b.size)
  );
}

/** How far past its end an access still counts as an overrun: its own size, from one page to one large page. */
function reachOf({ size }: AddressRange): bigint {
  return size < PAGE ? PAGE : size > LARGE_PAGE ? LARGE_PAGE : size;
}

type Placement = Pick<AddressDiagnosis, 'relation' | 'range' | 'offset'>;

function place(
  address: FaultAddress,
  overlapping: readonly AddressRange[],
  below: readonly AddressRange[],
): Placement {
  const inside = overlapping[0];
  const overrun = below.find((range) => isLive(range) && address.begin - endOf(range) < reachOf(range));
  // Memory that was allocated after a resource was freed has taken over its addresses.
  const reused =
    inside &&
    !isLive(inside) &&
    overlapping.find((range) => isLive(range) && (range.bound?.ms ?? -1) > freedAt(inside));
  const range = reused || inside;
  if (overrun && (!range || (isMemory(range) && !isMemory(overrun) && isLive(range)))) {
    return { relation: 'past-end', range: overrun, offset: address.begin - endOf(overrun) };
  }
  if (!range) return { relation: 'nothing' };
  const offset = address.begin > range.begin ? address.begin - range.begin : 0n;
  return { relation: isLive(range) ? 'live' : 'freed', range, offset };
}

function describeFate(range: AddressRange): string {
  const memory = freedMemoryOf(range);
  const moment = range.object.destroyed ?? memory?.destroyed ?? range.unbound;
  const when = moment ? ` in frame ${moment.frame}, at ${Math.round(moment.ms)} ms` : '';
  if (range.object.destroyed) return `which was ${isMemory(range) ? 'freed' : 'destroyed'}${when}`;
  return memory ? `whose ${describeObject(memory)} was freed${when}` : `which was freed or unbound${when}`;
}

function describePlacement(
  address: FaultAddress,
  { relation, range, offset = 0n }: Placement,
  known: boolean,
): string {
  if (!range)
    return known ? 'is near no known resource' : 'lies in no known resource (none has a recorded address)';
  const resource = `${describeObject(range.object)} (${plural(range.size, 'byte')})`;
  const exact = address.begin === address.end;
  if (relation === 'past-end') {
    const distance = offset === 0n ? 'just' : `${exact ? '' : 'at least '}${plural(offset, 'byte')}`;
    return `lies ${distance} past the end of ${resource}`;
  }
  const whole = address.begin >= range.begin && address.end < endOf(range);
  const where = whole
    ? `lies inside ${resource} at offset ${offset}${exact ? '' : ' or later'}`
    : `overlaps ${resource}`;
  if (relation === 'freed') return `${where}, ${describeFate(range)}`;
  return `${where}, which is live${address.end >= endOf(range) ? ', and reaches past its end' : ''}`;
}

function diagnoseAddress(address: FaultAddress, ranges: readonly AddressRange[]): AddressDiagnosis {
  const overlapping = ranges
    .filter((range) => range.begin <= address.end && endOf(range) > address.begin)
    .sort(byRelevance);
  const below = ranges
    .filter((range) => endOf(range) <= address.begin)
    .sort((a, b) => compare(endOf(b), endOf(a)) || byRelevance(a, b));
  const above = ranges.filter((range) => range.begin > address.end).sort((a, b) => compare(a.begin, b.begin));
  // A resource comes before the memory under it, even where that ends nearer.
  const placement = place(
    address,
    overlapping,
    below.toSorted((a, b) => isMemory(a) - isMemory(b)),
  );

  const map = new Set([
    ...overlapping.slice(0, MAX_OVERLAPPING),
    ...below.slice(0, NEIGHBOURS),
    ...above.slice(0, NEIGHBOURS),
  ]);
  if (placement.range) map.add(placement.range);
  const at =
    address.begin === address.end
      ? `at ${formatHandle(address.begin)}`
      : `between ${formatHandle(address.begin)} and ${formatHandle(address.end)}`;
  const what = ACCESSES.get(address.type) ?? `a fault of type "${address.type}"`;
  return {
    address,
    ...placement,
    map: [...map].sort((a, b) => compare(a.begin, b.begin) || compare(b.size, a.size)),
    explanation: sentence(`${what} ${at} ${describePlacement(address, placement, ranges.length > 0)}`),
  };
}

/** A driver may list an instruction pointer for every wave that was running. */
const MAX_ADDRESSES = 256;

/** Invalid accesses first, then instruction pointers. */
export function diagnoseAddresses(device: Device): AddressDiagnosis[] {
  const ranges = device.addressRanges
    .filter(({ size }) => size > 0n)
    .sort((a, b) => compare(a.begin, b.begin));
  return (device.fault?.addresses ?? [])
    .filter(({ type }) => type !== 'none')
    .sort((a, b) => Number(isAccessFault(b)) - Number(isAccessFault(a)))
    .slice(0, MAX_ADDRESSES)
    .map((address) => diagnoseAddress(address, ranges));
}
