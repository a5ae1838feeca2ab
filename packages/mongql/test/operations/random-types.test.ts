import fc from 'fast-check';
import { expect, it } from 'vitest';
import { operationsOf, resource } from './compiled.js';

const OBJECTS = ['A', 'B', 'C', 'D'];
const fieldType = fc
  .tuple(
    fc.constantFrom(...OBJECTS, 'Either', 'Shared', 'Int', 'String', 'SelfNoteObject', 'SelfNoteConnection'),
    fc.constantFrom('_', '_!', '[_]'),
  )
  .map(([name, wrapping]) => wrapping.replace('_', name));
const fields = fc.dictionary(fc.constantFrom('x', 'y', 'z', 'x_A'), fieldType, { minKeys: 1 }).map((types) =>
  Object.entries(types)
    .map(([name, type]) => `${name}: ${type}`)
    .join(' '),
);

it('gives valid operations for any tangle of objects, unions and interfaces', () => {
  const types = fc.record({
    objects: fc.array(fields, { minLength: 4, maxLength: 4 }),
    members: fc.subarray([...OBJECTS, 'SelfNoteObject', 'SelfNoteConnection'], { minLength: 1 }),
    shared: fieldType,
    added: fields,
    fragment: fc.boolean(),
  });
  fc.assert(
    fc.property(types, ({ objects, members, shared, added, fragment }) => {
      const base = `
        ${objects.map((body, at) => `type ${OBJECTS[at]} implements Shared { all: ${shared} ${body} }`).join('\n')}
        interface Shared { all: ${shared} }
        union Either = ${members.join(' | ')}
        extend type SelfNoteObject { ${added} }
        extend type SelfNoteConnection { ${added} }
        extend type Query { either: Either }`;
      const generate = {
        fragment,
        mutation: false,
        query: { others: false, mixed: false, filtered: false, all: false },
      };
      const Schemas = [
        resource('note', { body: String }, { generate }),
        resource('tag', { label: String }, { generate: { query: false, mutation: false } }),
      ];
      const { operations } = operationsOf(Schemas, { Typedefs: { base } });
      expect(operations).toContain('Either_RefsNone');
    }),
    { seed: 20, numRuns: 50 },
  );
});
