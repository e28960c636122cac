import { readCapture } from '@cdl/capture';
import { err, type Result } from 'neverthrow';
import { attempt, type Failure } from '../failure';
import { convert } from '../folder/convert';
import { disk } from '../input/store';

/** What the layer runs after it has saved a capture. */
export async function convertCommand(path: string): Promise<Result<unknown, Failure>> {
  const bytes = attempt(`read ${path}`, () => disk.read(path));
  if (bytes.isErr()) return bytes;
  const crash = readCapture(bytes.value);
  if (crash.isErr())
    return err({ kind: 'unreadable', message: `cannot read ${path}: ${crash.error.message}` });
  return convert(path, bytes.value, crash.value);
}
