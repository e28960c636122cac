import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import type { Environment } from '@cdl/layer-native';
import { err, ok, type Result } from 'neverthrow';
import { errorCode, type Failure, reason } from '../failure';

export interface Program {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: Environment;
}

export interface Ending {
  readonly signal?: NodeJS.Signals;
  readonly exitCode?: number;
}

/** The process that `cdl run` started: the Vulkan program itself, or a script that starts some. */
export interface Launcher {
  readonly pid: number;
  /** Absent while it runs. */
  ending?: Ending;
  /** Does nothing once it has ended, when its id may be another's. */
  kill(signal: NodeJS.Signals): void;
}

/** As a shell gives it. */
export const exitCodeFor = ({ signal, exitCode }: Ending): number =>
  signal ? 128 + constants.signals[signal] : (exitCode ?? 0);

function explain(file: string, error: unknown): Failure {
  const failure = (kind: string, cause: string): Failure => ({
    kind,
    message: `cannot run ${file}: ${cause}`,
  });
  if (errorCode(error) !== 'ENOENT') return failure('not-runnable', reason(error));
  if (file.includes('/')) {
    return failure(
      'no-program',
      existsSync(file) ? 'the interpreter that it names is missing' : 'no such file',
    );
  }
  return failure('no-program', `not found on PATH${existsSync(file) ? `; did you mean ./${file}?` : ''}`);
}

/** The program gets the standard streams and `descriptors` under the same numbers. */
export async function launch(
  { file, args, env }: Program,
  descriptors: readonly number[],
  onEnd: () => void,
): Promise<Result<Launcher, Failure>> {
  try {
    const passed = [0, 1, 2, ...descriptors];
    const stdio = Array.from({ length: Math.max(...passed) + 1 }, (_, fd) =>
      passed.includes(fd) ? fd : 'ignore',
    );
    const child = spawn(file, args, { env, stdio });
    const launcher: Launcher = { pid: child.pid ?? 0, kill: (signal) => child.kill(signal) };
    child.once('exit', (exitCode, signal) => {
      launcher.ending = signal ? { signal } : { exitCode: exitCode ?? 0 };
      onEnd();
    });
    await once(child, 'spawn');
    child.on('error', () => {}); // A signal could not be sent, as to a program that runs as another user.
    return ok(launcher);
  } catch (error) {
    return err(explain(file, error));
  }
}
