import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { repoRoot, tempDir } from '../../../test/support';
import { generate } from '../generator/generate';
import { parseRegistry } from '../generator/registry';
import { shapesOf } from '../generator/shapes';

const system = '/usr/share/vulkan/registry/vk.xml';
const newest = join(repoRoot, '../shared/vulkan/vk.xml');
const headers = readFileSync('/usr/include/vulkan/vulkan_core.h', 'utf8');

describe.for([
  ['system', system],
  ['newest', newest],
])('the %s registry', ([, path]) => {
  const xml = existsSync(path) ? readFileSync(path, 'utf8') : '';

  it.skipIf(!xml)('has a thunk for every vkCmd* name', () => {
    const named = /<(?:proto>.*?<name>|command\s+name=")(vkCmd\w+)/g;
    const names = new Set([...xml.matchAll(named)].map(([, name]) => name));
    const { files, coverage } = generate(parseRegistry(xml));
    const hooked = `${files['commands0.cpp']}${files['commands1.cpp']}`.matchAll(/hooks\.Set\(slot::(\w+)/g);
    expect(new Set([...hooked].map(([, name]) => name))).toEqual(names);
    expect(coverage).toContain(`${names.size} commands`);
  });

  it.skipIf(!xml)('gives the layouts that the compiler does', () => {
    const known = [...shapesOf(parseRegistry(xml)).structs.values()].flatMap((shape) => {
      const definition = new RegExp(`typedef (?:struct|union) ${shape.name} \\{([^}]*)\\}`).exec(
        headers,
      )?.[1];
      // A later registry may rename a member, or add an arm to a union.
      return definition
        ? [{ ...shape, fields: shape.fields.filter(({ name }) => definition.includes(` ${name}`)) }]
        : [];
    });
    expect(known.length).toBeGreaterThan(100);
    const assertions = known.flatMap(({ name, size, fields, isUnion }) => [
      `static_assert(sizeof(${name}) ${isUnion && path === newest ? '<=' : '=='} ${size});`,
      ...fields.map((field) => `static_assert(offsetof(${name}, ${field.name}) == ${field.offset});`),
    ]);
    const source = join(tempDir(), 'layouts.cpp');
    writeFileSync(source, `#include <cstddef>\n#include <vulkan/vulkan_core.h>\n${assertions.join('\n')}\n`);
    execFileSync('c++', ['-std=c++17', '-fsyntax-only', source]);
  });
});

describe('a shape that the generator does not understand', () => {
  const withParameter = (parameter) => () =>
    generate(
      parseRegistry(
        readFileSync(system, 'utf8').replace(/<name>vkCmdDraw<\/name><\/proto>\s*<param.*/, `$&${parameter}`),
      ),
    );

  it.for([
    [
      '<param>const <type>uint32_t</type>*** <name>pppX</name></param>',
      /vkCmdDraw.pppX is a pointer of a shape/,
    ],
    ['<param len="a-&gt;b">const <type>uint32_t</type>* <name>pX</name></param>', /length of unknown form/],
    ['<param><type>VkRect2D</type> <name>area</name></param>', /takes the structure area by value/],
  ])('fails the build: %s', ([parameter, message]) => {
    expect(withParameter(parameter)).toThrow(message);
  });
});
