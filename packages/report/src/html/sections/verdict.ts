import type { Diagnosis } from '@cdl/analyze';
import { describeContext, furtherFindings } from '../../describe/context';
import { describeEvidence, isFailure, joined, verdictTitles } from '../../describe/words';
import { type Content, html } from '../markup';
import { firstOf, jump } from '../parts';
import type { CommandTable } from '../table';

/** Sets the `cdl` command lines of a sentence as code. */
function withCode(sentence: string): Content {
  return sentence
    .split(/`(cdl [\w -]+)`/)
    .map((part, index) => (index % 2 ? html`<code>${part}</code>` : part));
}

/** The top of the page: what happened, how sure that is, and what to do. */
export function verdict(diagnosis: Diagnosis, table: CommandTable): Content {
  const {
    verdict: { kind, summary },
    regions,
    nextSteps,
    warnings,
  } = diagnosis;
  const { program, gpu, when } = describeContext(diagnosis);
  const evidence = firstOf(regions, 4, (region) => {
    const unsplit =
      region.unsplit &&
      !region.explanation.includes(region.unsplit) &&
      `The pass was not split: ${region.unsplit}`;
    return html`<p><b>Evidence: ${describeEvidence(region)}.</b> ${joined(' ', region.explanation, unsplit)}</p>`;
  });
  const findings = [
    ...furtherFindings(diagnosis).map(
      ({ severity, message, analyzer, suspect }) =>
        html`<p><span class="badge ${severity}">${severity}</span> ${message}
        ${suspect && jump(table.rowOf(suspect.replayed), `#${suspect.command.id}`)} <span class="muted">[${analyzer}]</span></p>`,
    ),
    ...warnings.map((warning) => html`<p><span class="badge warning">input</span> ${warning}</p>`),
  ];
  return html`<header class="card verdict ${isFailure(kind) && 'failure'}">
      <p class="kind">${verdictTitles[kind]}</p>
      <h1>${summary}</h1>
      ${evidence}
      <p class="muted">${joined(' · ', program, gpu, when)}</p>
    </header>
    <div class="columns">
      ${findings.length > 0 && html`<div class="card" id="findings"><h3>Findings</h3>${firstOf(findings, 200, (finding) => finding)}</div>`}
      ${nextSteps.length > 0 && html`<div class="card" id="next"><h3>Try next</h3><ol>${nextSteps.map((step) => html`<li>${withCode(step)}</li>`)}</ol></div>`}
    </div>`;
}
