import type { AddressRange, FaultAddress } from '@cdl/core';

/** What lies at an address that the driver reported. */
export interface AddressDiagnosis {
  readonly address: FaultAddress;
  /**
   * - `live`: inside a resource that exists.
   * - `freed`: inside one that was destroyed or unbound.
   * - `past-end`: just past the end of one.
   * - `nothing`: no known resource is near enough to be evidence.
   */
  readonly relation: 'live' | 'freed' | 'past-end' | 'nothing';
  /** The range that `relation` speaks of; absent for `nothing`. */
  readonly range?: AddressRange;
  /** Bytes from the start of `range` (`live`, `freed`) or from its end (`past-end`) to the lowest possible address. */
  readonly offset?: bigint;
  /** The ranges at and around the address, by `begin`, for drawing a map. Being here is no evidence. */
  readonly map: readonly AddressRange[];
  /** One sentence. */
  readonly explanation: string;
}
