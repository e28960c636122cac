export type * from './model/commands';
export type * from './model/crash';
export type * from './model/faults';
export type * from './model/objects';
export type * from './model/queues';
export type * from './model/values';
