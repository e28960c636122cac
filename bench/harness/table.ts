/** Prints a Markdown table whose columns line up. */
export function printTable(header: readonly string[], rows: readonly (readonly string[])[]): void {
  const widths = header.map((title, column) =>
    Math.max(3, title.length, ...rows.map((row) => row[column]?.length ?? 0)),
  );
  const line = (cells: readonly string[]): string =>
    `| ${widths.map((width, column) => (cells[column] ?? '').padEnd(width)).join(' | ')} |`;
  console.log([header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n'));
}

export function againstTarget(target: string, met: boolean): string {
  return `${target}: ${met ? 'met' : 'MISSED'}`;
}

/** The same for interleaved rounds, which disagree when the difference is within the machine's noise. */
export function againstTargetByRound(target: string, met: boolean, rounds: readonly boolean[]): string {
  return `${againstTarget(target, met)} (held in ${rounds.filter(Boolean).length} of ${rounds.length} rounds)`;
}

export function range(values: readonly number[], digits: number): string {
  return `${Math.min(...values).toFixed(digits)} to ${Math.max(...values).toFixed(digits)}`;
}
