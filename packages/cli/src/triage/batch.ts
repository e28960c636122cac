import { type CrashSummary, diagnose, summarize } from '@cdl/analyze';
import { reason } from '../failure';
import type { CrashFiles } from '../input/pairs';
import { expand, load } from '../input/read';
import { disk } from '../input/store';

export interface BatchResult {
  readonly rows: CrashSummary[];
  readonly unreadable: { readonly file: string; readonly message: string }[];
}

/** Reads and diagnoses some crashes, keeping one small row of each. No file can stop the others. */
export async function summarizeBatch(batch: readonly CrashFiles[]): Promise<BatchResult> {
  const { rows, unreadable }: BatchResult = { rows: [], unreadable: [] };
  for (const files of batch) {
    for (const source of await expand({ store: disk, files })) {
      try {
        (await load(source)).match(
          ({ crash, name }) => rows.push(summarize(diagnose(crash), name)),
          ({ file, message }) => unreadable.push({ file, message }),
        );
      } catch (error) {
        unreadable.push({ file: source.store.label(source.files[0]), message: reason(error) });
      }
    }
  }
  return { rows, unreadable };
}
