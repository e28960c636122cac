// A change to what a package exports shows up as a change to its report. `vitest -u` accepts it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { buildIfStale } from '../../scripts/workspace';
import { manifestOf, packageFolder, packageNames } from './packing';

/** The package's declarations without comments, sorted so that moving code changes nothing. */
function declarations(folder) {
  buildIfStale(folder);
  const text = readFileSync(join(folder, 'dist/index.d.ts'), 'utf8');
  const source = ts.createSourceFile('index.d.ts', text, ts.ScriptTarget.Latest);
  const printer = ts.createPrinter({ removeComments: true });
  const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, source);
  const onePerLine = (node) =>
    print(node)
      .replace(/(\{|,) /g, '$1\n    ')
      .replace(' }', '\n}');
  return source.statements
    .map((node) => (ts.isExportDeclaration(node) ? onePerLine(node) : print(node)))
    .sort();
}

test.each(packageNames)(
  'the public API of %s is as reported',
  async (name) => {
    const { exports, bin = {} } = manifestOf(packageFolder(name));
    const report = [
      `// Entry points: ${Object.keys(exports).join(' ')}`,
      ...Object.keys(bin).map((command) => `// Command: ${command}`),
      ...(exports['.'] ? declarations(packageFolder(name)) : []),
    ];
    await expect(`${report.join('\n')}\n`).toMatchFileSnapshot(`api/${name}.txt`);
  },
  600_000,
);
