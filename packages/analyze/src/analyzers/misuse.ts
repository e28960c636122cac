import type { Execution } from '@cdl/core';
import { type Analyzer, describeObject, type Investigation, type Observation } from '../toolkit';

const MAX_BUFFERS = 32;

/** Reports command buffers that were reset or freed while the GPU still had them. */
export const misuse: Analyzer = {
  name: 'command-buffer-misuse',
  analyze({ crash }: Investigation): Observation[] {
    const executions = new Set<Execution>(
      crash.devices.flatMap(({ queues, otherCommandBuffers }) => [
        ...queues.flatMap(({ submissions }) =>
          submissions.flatMap(({ batches }) => batches.flatMap((batch) => batch.executions)),
        ),
        ...otherCommandBuffers,
      ]),
    );
    const found = new Map<string, Observation>();
    for (const { misuse, recording, secondaries } of executions) {
      for (const list of secondaries.values()) for (const secondary of list) executions.add(secondary);
      if (!misuse || found.size === MAX_BUFFERS) continue;
      const { commandBuffer } = recording;
      const message = `The program ${misuse} ${describeObject(commandBuffer)} while it was in use by the GPU.`;
      found.set(`${misuse} ${commandBuffer.handle}`, {
        severity: 'error',
        message,
        objects: [commandBuffer],
      });
    }
    return [...found.values()];
  },
};
