import type { VulkanObject } from '@cdl/core';

/** Tells apart the lives of a handle, among objects of one type. */
export function keyOf(object: VulkanObject): string {
  return `${object.handle} ${object.created?.ms} ${object.destroyed?.ms}`;
}

/** Handles repeat across types, and a YAML dump may not give the type. */
export function isSame(a: VulkanObject, b: VulkanObject): boolean {
  if (a === b) return true;
  return a.handle === b.handle && (a.type === b.type || !a.type || !b.type) && keyOf(a) === keyOf(b);
}
