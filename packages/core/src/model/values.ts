import type { VulkanObject } from './objects';

/** A bitmask, with the name of each bit that is known. */
export interface Flags {
  readonly $type: 'flags';
  readonly bits: bigint;
  readonly names: readonly string[];
}

/** A device address, or a host pointer that was never followed. */
export interface Address {
  readonly $type: 'address';
  readonly value: bigint;
}

/**
 * A structure or a parameter list, under Vulkan's member names. `pNext` is the next structure or null.
 * A union holds only its active arm where Vulkan says which that is.
 */
export interface Struct {
  readonly $type?: undefined;
  readonly [member: string]: Value | undefined;
}

/**
 * A parameter value. Enumerants are their names, 64-bit integers are `bigint`, untyped data is bytes,
 * and a null pointer, an ignored pointer and `VK_NULL_HANDLE` are all null.
 * A YAML dump has no types: there, flags and `VkBool32` are numbers, and so is any integer that fits one.
 */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | Flags
  | Address
  | VulkanObject
  | Struct
  | readonly Value[];
