import type { AddressDiagnosis, Diagnosis } from '@cdl/analyze';
import { type AddressRange, type Fault, formatHandle } from '@cdl/core';
import { formatBytes } from '../../describe/values';
import { byteSize, duration, hex, joined, nameOf } from '../../describe/words';
import { type Content, html } from '../markup';
import { facts, firstOf, type Section } from '../parts';

const ascending = (a: bigint, b: bigint): number => Number(a - b);

/** Where each address goes, in percent. Long distances are squeezed, so that 16 bytes show beside 4 GiB. */
function scaleOf(addresses: readonly bigint[]): (address: bigint) => number {
  const stops = [...new Set(addresses)].sort(ascending);
  const places = new Map<bigint, number>();
  let length = 0;
  stops.forEach((stop, index) => {
    length += Math.log2(1 + Number(stop - (stops[index - 1] ?? stop))) ** 2;
    places.set(stop, length);
  });
  return (address) => (96 * (places.get(address) ?? 0)) / (length || 1);
}

function lifeOf({ live, unbound, object }: AddressRange): string {
  const end = unbound ?? object.destroyed;
  return live ? 'live' : joined(' at ', 'freed', end && duration(end.ms));
}

function addressMap({ address, map, range: evidence }: AddressDiagnosis): Content {
  const place = scaleOf([
    address.begin,
    address.end + 1n,
    ...map.flatMap(({ begin, size }) => [begin, begin + size]),
  ]);
  const bar = (className: string, begin: bigint, end: bigint): Content =>
    html`<i class="${className}" style="left:${place(begin).toFixed(2)}%;width:${(place(end) - place(begin)).toFixed(2)}%"></i>`;
  const fault = bar('fault', address.begin, address.end + 1n);
  const rangeRow = (range: AddressRange): Content => html`<tr class="${range === evidence && 'evidence'}">
    <td>${range.object.type} ${nameOf(range.object)}</td><td class="mono">${formatHandle(range.begin)}</td><td>${byteSize(range.size)}</td>
    <td>${lifeOf(range)}</td><td class="track">${bar(range.live ? 'live' : 'freed', range.begin, range.begin + range.size)}${fault}</td></tr>`;
  return html`<div class="scroll"><table class="map">
    <tr><th>Resource</th><th>Address</th><th>Size</th><th>State</th><th>Position, not to scale</th></tr>
    ${map.filter(({ begin }) => begin <= address.begin).map(rangeRow)}
    <tr><td class="culprit">Fault: ${address.type}</td><td class="mono">${formatHandle(address.begin)}</td>
      <td>${address.end > address.begin && `within ${byteSize(address.end - address.begin + 1n)}`}</td><td></td><td class="track">${fault}</td></tr>
    ${map.filter(({ begin }) => begin > address.begin).map(rangeRow)}
  </table></div>`;
}

function driverReport({
  description,
  vendorRecords,
  vendorBinary,
  vendorBinaryFile,
  abortMessages,
}: Fault): Content {
  return html`<div class="card"><h3>What the driver said</h3>${facts([
    ['description', description || 'none'],
    ...vendorRecords.map(({ description: text, code, data }): [string, Content] => [
      'vendor record',
      html`${text} <code>code ${hex(code)}, data ${hex(data)}</code>`,
    ]),
    ...abortMessages.map((bytes): [string, Content] => [
      'shader abort',
      html`<code>${formatBytes(bytes)}</code>`,
    ]),
    ['vendor binary', vendorBinary ? byteSize(vendorBinary.length) : vendorBinaryFile],
  ])}</div>`;
}

export function faultSection({ addresses, device }: Diagnosis): Section | undefined {
  if (addresses.length === 0 && !device?.fault) return undefined;
  const maps = firstOf(
    addresses,
    32,
    (each) => html`<div class="card"><p>${each.explanation}</p>${addressMap(each)}</div>`,
  );
  return { id: 'fault', title: 'Fault', body: [maps, device?.fault && driverReport(device.fault)] };
}
