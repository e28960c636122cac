import type { CommandStatus, LabelStatus } from '@cdl/core';
import { statusWords } from '../describe/words';
import type { Span, Style } from './screen';

const styles: Readonly<Record<CommandStatus | LabelStatus, Style>> = {
  'not-submitted': 'dim',
  'not-started': 'dim',
  'in-flight': 'yellow',
  'maybe-complete': 'cyan',
  complete: 'green',
  done: 'green',
  unknown: 'yellow',
};

/** A status in words, so that nothing depends on colour. */
export function statusSpan(status: CommandStatus | LabelStatus, width = 0): Span {
  return [styles[status], statusWords[status].padEnd(width)];
}
