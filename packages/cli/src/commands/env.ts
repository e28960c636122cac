import type { Result } from 'neverthrow';
import type { Failure } from '../failure';
import { layerVariables } from '../layer';
import type { EnvFlags } from '../options';
import { shellWord } from '../system/shell';
import { print } from '../system/streams';

export async function envCommand(flags: EnvFlags): Promise<Result<void, Failure>> {
  return (await layerVariables(flags)).andThen((variables) => {
    const assignments = Object.entries(variables).map(([name, value]) => `${name}=${shellWord(value)}`);
    if (flags.format === 'shell') return print(assignments.map((assignment) => `export ${assignment}\n`));
    // Steam hands the line to a shell, after putting the game in place of every %command%, quoted or not.
    return print([`${assignments.join(' ').replace(/%(?=command%)/gi, "%''")} %command%\n`]);
  });
}
