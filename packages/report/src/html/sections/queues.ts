import type { Diagnosis } from '@cdl/analyze';
import type { ReplayedExecution, ReplayedQueue, ReplayedSubmission, SemaphoreOperation } from '@cdl/core';
import { count, grouped, joined, nameOf, nameOfQueue } from '../../describe/words';
import { type Content, html } from '../markup';
import { badge, firstOf, jump, type Section } from '../parts';
import type { CommandTable } from '../table';

const shownOfEach = 100;

function progressOf({ execution: { progress, recording }, commands }: ReplayedExecution): Content {
  const { state, lastCompleted, lastStarted } = progress;
  const total = Math.max(commands.at(-1)?.id ?? 0, lastStarted, lastCompleted);
  const length = recording.whole ? count(total, 'command') : `${count(commands.length, 'command')} listed`;
  const part = (name: string, share: number): Content =>
    html`<i class="${name}" style="width:${(100 * share).toFixed(2)}%"></i>`;
  if (state === 'in-flight' && total > 0) {
    const running = Math.max(lastStarted - lastCompleted, 0);
    return html`<span class="bar" aria-hidden="true">${part('complete', lastCompleted / total)}${part('in-flight', running / total)}</span>
      <span class="muted">done to #${lastCompleted}, started to #${lastStarted}; ${length}</span>`;
  }
  const fill = state === 'maybe-complete' ? 'complete' : state;
  return html`<span class="bar" aria-hidden="true">${part(fill, 1)}</span><span class="muted">${length}</span>`;
}

function run(replayed: ReplayedExecution, table: CommandTable): Content {
  const { execution, commands, caller } = replayed;
  const target = commands.find(({ status }) => status === 'in-flight') ?? commands[0];
  const secondaries = commands.flatMap((command) => command.secondaries);
  // Where there are too many secondaries to show, the ones that matter are those still running.
  const shown =
    secondaries.length > shownOfEach
      ? secondaries.filter((each) => each.execution.progress.state === 'in-flight')
      : secondaries;
  return html`<div class="run ${caller && 'secondary'}">
      <span>${jump(table.rowOf(target), nameOf(execution.recording.commandBuffer))}
        ${execution.misuse && html`<span class="badge error">${execution.misuse} while in use</span>`}</span>
      ${badge(execution.progress.state)}${progressOf(replayed)}
    </div>
    ${firstOf(shown, shownOfEach, (each) => run(each, table))}
    ${shown.length < secondaries.length && html`<div class="operation muted">${count(secondaries.length - shown.length, 'secondary', 'secondaries')} not in flight</div>`}`;
}

function operations(verb: string, list: readonly SemaphoreOperation[]): Content {
  return firstOf(list, shownOfEach, ({ semaphore, type, value, current }) => {
    const reached = current !== undefined && current >= value;
    const progress = type === 'timeline' ? `at ${current}` : reached ? 'signalled' : 'not signalled';
    return html`<div class="operation"><span class="muted">${verb}</span> ${nameOf(semaphore)}${type === 'timeline' && ` = ${value}`}
      ${current !== undefined && html`<span class="badge ${reached ? 'done' : 'warning'}">${progress}</span>`}</div>`;
  });
}

function submissionBlock({ submission, batches }: ReplayedSubmission, table: CommandTable): Content {
  const { sequence, call, at, fence, queueLabels } = submission;
  const notes = joined(
    ' · ',
    call,
    at && at.frame > 0 && `frame ${grouped(at.frame)}`,
    fence && `fence ${nameOf(fence)}`,
    queueLabels
      .slice(-8)
      .map(({ name }) => name)
      .join(' › '),
  );
  return html`<div class="submission">Submission ${grouped(sequence)} <span class="muted">${notes}</span>
    ${firstOf(submission.batches, shownOfEach, ({ waits, signals }, index) => [
      operations('waits for', waits),
      firstOf(batches[index] ?? [], shownOfEach, (each) => run(each, table)),
      operations('signals', signals),
    ])}</div>`;
}

function queueCard(
  { queue, submissions }: ReplayedQueue,
  device: string | false,
  table: CommandTable,
): Content {
  const unlisted =
    queue.submitted > queue.completed
      ? 'Work was outstanding, but the source does not list it.'
      : 'Nothing outstanding.';
  return html`<div class="card">
    <h3>${nameOfQueue(queue).replace(/^q/, 'Q')} <span class="muted">${joined(' · ', device, queue.flags.join(', '), `${grouped(queue.completed)} of ${grouped(queue.submitted)} done`)}</span></h3>
    ${submissions.length === 0 ? html`<p class="muted">${unlisted}</p>` : firstOf(submissions, shownOfEach, (each) => submissionBlock(each, table))}
  </div>`;
}

export function queuesSection({ replay: { devices } }: Diagnosis, table: CommandTable): Section | undefined {
  const body = devices.flatMap(({ device, queues, otherCommandBuffers }) => [
    ...queues.map((queue) => queueCard(queue, devices.length > 1 && device.name, table)),
    otherCommandBuffers.length > 0 &&
      html`<details class="card"><summary>${count(otherCommandBuffers.length, 'command buffer')} in no outstanding submission</summary>
        ${firstOf(otherCommandBuffers, shownOfEach, (each) => run(each, table))}</details>`,
  ]);
  return body.some(Boolean) ? { id: 'queues', title: 'Queues', body } : undefined;
}
