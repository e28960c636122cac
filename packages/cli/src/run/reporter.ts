import { dirname } from 'node:path';
import type { Crash } from '@cdl/core';
import { maybe, reason } from '../failure';
import { shellWord } from '../system/shell';
import { say, terminalOptions, writeAll } from '../system/streams';

/** Prints the diagnoses of a run. Its libraries are loaded at the first failure: a healthy run needs none. */
export class Reporter {
  private readonly shown = new Set<string>();
  count = 0;

  constructor(private readonly fd: number) {}

  /** Does nothing for a capture that has been shown. */
  async showCapture(path: string): Promise<Crash | undefined> {
    if (this.shown.has(path)) return undefined;
    this.shown.add(path);
    const [{ load }, { disk }] = await Promise.all([import('../input/read'), import('../input/store')]);
    const loaded = await load({ store: disk, files: [path] });
    if (loaded.isErr()) {
      say(`cannot read ${path}: ${loaded.error.message}`);
      return undefined;
    }
    await this.show(loaded.value.crash);
    say(`saved in ${dirname(path)}; for more, run: cdl dump ${shellWord(path)} --format html > report.html`);
    return loaded.value.crash;
  }

  /** Never throws: the program is still in our care. */
  async show(crash: Crash): Promise<void> {
    try {
      const [{ diagnoseWithTools }, { renderText }] = await Promise.all([
        import('../tools/diagnose'),
        import('@cdl/report'),
      ]);
      const text = renderText(diagnoseWithTools(crash), terminalOptions(this.fd));
      maybe(() => writeAll(this.fd, `\n${text}\n`));
      this.count++;
    } catch (error) {
      say(`cannot diagnose the crash: ${reason(error)}`);
    }
  }
}
