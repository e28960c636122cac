import type { LabelNode } from './types';

/** A node and the regions around it, outermost first. */
export function labelPath<Place>(node: LabelNode<Place> | undefined): LabelNode<Place>[] {
  const path: LabelNode<Place>[] = [];
  for (let at = node; at; at = at.parent) path.push(at);
  return path.reverse();
}
