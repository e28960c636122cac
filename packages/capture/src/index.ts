export type { CaptureError } from './errors';
export { isCapture } from './format/file';
export { readCapture } from './read';
export { type JournalTrigger, keepShaders, snapshotJournal } from './snapshot';
