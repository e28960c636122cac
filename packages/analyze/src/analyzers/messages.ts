import type { Analyzer, Investigation, Observation } from '../toolkit';

const MAX_LENGTH = 300;

/** Draws attention to errors that the validation layer, the loader or the driver reported earlier. */
export const messages: Analyzer = {
  name: 'messages',
  *analyze({ context }: Investigation): Generator<Observation> {
    const errors = context.messages.filter(({ severity }) => severity === 'error');
    const last = errors.at(-1);
    if (!last) return;
    const lead =
      errors.length === 1
        ? 'An error was reported earlier'
        : `${errors.length} errors were reported earlier; the last`;
    const characters = [...last.text];
    const text = characters.length > MAX_LENGTH ? `${characters.slice(0, MAX_LENGTH).join('')}…` : last.text;
    yield { severity: 'warning', message: `${lead}${last.id ? ` (${last.id})` : ''}: ${text}` };
  },
};
