import type { AddressRange, Fault, FaultAddress } from '@cdl/core';
import type { DumpAddressRecord, DumpDevice, DumpFaultAddress } from '../schema';
import { faultTypes, readObjectType } from '../spellings';
import { defined, type Entry, type Keys } from './entry';

const addressKeys: Keys<DumpFaultAddress> = [
  'type',
  'begin',
  'end',
  'matchingAddressRecords',
  'priorAddressRecord',
  'nextAddressRecord',
];
const recordKeys: Keys<DumpAddressRecord> = ['begin', 'end', 'type', 'handle', 'currentlyBound'];

export function readFault(device: Entry<DumpDevice>): { fault?: Fault; addressRanges: AddressRange[] } {
  const entry = device.child('DeviceFaultInfo', [
    'description',
    'faultAddressRanges',
    'VendorInfos',
    'vendorBinaryFile',
  ]);
  if (!entry) return { addressRanges: [] };

  // One record can be the neighbour of several faults.
  const ranges = new Map<string, AddressRange>();
  const addRecord = (record: Entry<DumpAddressRecord> | undefined): undefined => {
    const range = record && readRecord(record);
    if (range) ranges.set(`${range.object.type} ${range.object.handle} ${range.begin} ${range.live}`, range);
  };
  const addresses = entry.each('faultAddressRanges', addressKeys, (address) => {
    addRecord(address.child('priorAddressRecord', recordKeys));
    address.each('matchingAddressRecords', recordKeys, addRecord);
    addRecord(address.child('nextAddressRecord', recordKeys));
    return readAddress(address);
  });
  const vendorRecords = entry.each('VendorInfos', ['description', 'faultCode', 'faultData'], (record) => {
    const [code, data] = [record.bigint('faultCode'), record.bigint('faultData')];
    if (code === undefined || data === undefined) return record.discard('a code or data');
    return { description: record.text('description') ?? '', code, data };
  });
  const fault = defined({
    description: entry.text('description') ?? '',
    addresses,
    vendorRecords,
    vendorBinaryFile: entry.text('vendorBinaryFile'),
    abortMessages: [],
  });
  return { fault, addressRanges: [...ranges.values()] };
}

function readAddress(entry: Entry<DumpFaultAddress>): FaultAddress | undefined {
  const [begin, end] = [entry.bigint('begin'), entry.bigint('end')];
  if (begin === undefined || end === undefined) return entry.discard('a begin or an end');
  const written = entry.text('type') ?? 'unknown';
  return { type: faultTypes.read(written) ?? written, begin, end };
}

function readRecord(entry: Entry<DumpAddressRecord>): AddressRange | undefined {
  if (Object.keys(entry.mapping).length === 0) return undefined;
  const [begin, end, live] = [entry.bigint('begin'), entry.bigint('end'), entry.boolean('currentlyBound')];
  const object = entry.object('handle', readObjectType(entry.text('type') ?? ''));
  if (!object || live === undefined || begin === undefined || end === undefined || end < begin)
    return entry.discard('a handle, a range or currentlyBound');
  return { object, begin, size: end - begin, live, source: 'dump' };
}
