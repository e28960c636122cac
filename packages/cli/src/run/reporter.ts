import { dirname } from 'node:path';
import type { Crash } from '@cdl/core';
import { maybe } from '../failure';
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
    await (await import('../folder/convert')).convertIfUnconverted(path);
    say(`saved in ${dirname(path)}`);
    return loaded.value.crash;
  }

  async show(crash: Crash): Promise<void> {
    const [{ diagnoseWithTools }, { renderText }] = await Promise.all([
      import('../tools/diagnose'),
      import('../formats/report'),
    ]);
    const text = renderText(diagnoseWithTools(crash), terminalOptions(this.fd));
    maybe(() => writeAll(this.fd, `\n${text}\n`));
    this.count++;
  }
}
