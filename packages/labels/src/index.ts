export { LabelTreeBuilder } from './builder';
export { labelPath } from './path';
export type { Label, LabelColor, LabelNode, LabelRepair, LabelSource, LabelStatus, LabelTree } from './types';
