import { formatHandle } from '@cdl/core';
import type { Analyzer, Investigation, Observation } from '../toolkit';

/** Passes on what the driver said about a lost device. */
export const deviceFault: Analyzer = {
  name: 'device-fault',
  *analyze({ device, addresses }: Investigation): Generator<Observation> {
    const fault = device?.fault;
    if (!fault) return;
    for (const { address, explanation, range } of addresses) {
      const severity = address.type === 'instruction-unknown' ? 'info' : 'error';
      yield { severity, message: explanation, objects: range && [range.object] };
    }
    if (fault.description) yield { severity: 'info', message: `The driver says: ${fault.description}` };
    for (const { description, code, data } of fault.vendorRecords.slice(0, 256)) {
      const message = `Vendor record: ${description} (code ${formatHandle(code)}, data ${formatHandle(data)}).`;
      yield { severity: 'warning', message };
    }
    if (fault.vendorBinary?.length) {
      const message = `The driver left ${fault.vendorBinary.length} bytes of crash data for its vendor's tools.`;
      yield { severity: 'info', message };
    } else if (fault.vendorBinaryFile) {
      const message = `The dump names a vendor binary, ${fault.vendorBinaryFile}, which is absent from this input.`;
      yield { severity: 'info', message };
    }
  },
};
