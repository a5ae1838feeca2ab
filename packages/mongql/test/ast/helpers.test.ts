import {
  Kind,
  parse,
  parseType,
  print,
  type ObjectTypeDefinitionNode,
  type OperationDefinitionNode,
} from 'graphql';
import { describe, expect, it } from 'vitest';
import {
  buildField,
  buildFragment,
  buildFragmentSpread,
  buildInlineFragment,
  buildOperation,
  extractOperation,
  indexDocument,
  namedTypeOf,
  printArguments,
  printType,
  sortDocument,
} from '../../src/ast/index.js';

const tidy = (text: string) => print(parse(text));

describe('printing', () => {
  it.each(['User', 'User!', '[User]', '[[User!]]!'])('prints and unwraps %s', (text) => {
    expect(printType(parseType(text))).toBe(text);
    expect(namedTypeOf(parseType(text))).toBe('User');
  });

  it('prints the arguments of a definition, a field and an operation', () => {
    const [type, operation] = parse(`
      type Query { posts("How many." limit: Int = 10, tags: [String!]!): Int }
      query ($limit: Int = 5) { posts(limit: $limit, tags: ["a\\"b"]) }
    `).definitions as [ObjectTypeDefinitionNode, OperationDefinitionNode];
    const [field] = operation.selectionSet.selections;
    expect(printArguments(type.fields?.[0]?.arguments)).toBe('(limit: Int = 10, tags: [String!]!)');
    expect(printArguments(operation.variableDefinitions)).toBe('($limit: Int = 5)');
    expect(field?.kind === Kind.FIELD && printArguments(field.arguments)).toBe(
      '(limit: $limit, tags: ["a\\"b"])',
    );
    expect(printArguments(undefined)).toBe('');
  });
});

describe('sortDocument', () => {
  const text = 'type b { z(y: Int, x: Int): Int, a: Int } enum C { Z A } extend input A { b: Int, B: Int }';

  it.each([
    [{}, 'extend input A { B: Int, b: Int } enum C { Z A } type b { a: Int, z(y: Int, x: Int): Int }'],
    [
      { fields: false },
      'extend input A { b: Int, B: Int } enum C { Z A } type b { z(y: Int, x: Int): Int, a: Int }',
    ],
    [
      { nodes: false },
      'type b { a: Int, z(y: Int, x: Int): Int } enum C { Z A } extend input A { B: Int, b: Int }',
    ],
  ])('sorts a copy with %j', (options, expected) => {
    const document = parse(text);
    expect(print(sortDocument(document, options))).toBe(tidy(expected));
    expect(print(document)).toBe(tidy(text));
  });
});

describe('indexDocument', () => {
  it('merges extensions, wherever they stand', () => {
    const text = `
      extend type A implements I { b: Int } type A { a: Int } extend type Query { a: A }
      union U = A extend union U = B enum E { X } extend enum E { Y }
      directive @d on FIELD fragment F on A { a } { a { ...F } }`;
    const document = parse(text);
    const { types, directives, fragments, operations } = indexDocument(document);
    expect([...types.values()].map(print).join('\n\n')).toBe(
      tidy('type A implements I { a: Int, b: Int } union U = A | B enum E { X Y } type Query { a: A }'),
    );
    expect([...directives.keys(), ...fragments.keys(), ...operations.keys()]).toEqual(['d', 'F', '']);
    expect(print(document)).toBe(tidy(text));
  });
});

describe('builders', () => {
  it('builds an operation and a fragment', () => {
    const fragment = buildFragment('Card', 'UserInterface', [
      'id',
      buildInlineFragment('SelfUserObject', ['email']),
    ]);
    const field = buildField('user', {
      alias: 'me',
      arguments: { id: 'id', full: { kind: Kind.BOOLEAN, value: true } },
      selections: [buildFragmentSpread('Card')],
    });
    const operation = buildOperation('query', 'Me', { variables: { id: 'ID!' }, selections: [field] });
    expect(print({ kind: Kind.DOCUMENT, definitions: [operation, fragment] })).toBe(
      tidy(`query Me($id: ID!) { me: user(id: $id, full: true) { ...Card } }
        fragment Card on UserInterface { id ... on SelfUserObject { email } }`),
    );
  });

  it('refuses what would not parse back', () => {
    expect(() => buildField('first name')).toThrow('"first name"');
    expect(() => buildFragment('Card', 'User', [])).toThrow('"Card" selects nothing');
  });
});

describe('extractOperation', () => {
  const document = parse(`
    query One { a { ...A b { ...B } } } query Two { ...Unused } query Broken { ...Unsued }
    fragment A on T { ... on T { ...B } } fragment B on T { x ...A } fragment Unused on T { x }`);

  it('takes each needed fragment once', () => {
    expect(print(extractOperation(document, 'One'))).toBe(
      tidy(
        'query One { a { ...A b { ...B } } } fragment A on T { ... on T { ...B } } fragment B on T { x ...A }',
      ),
    );
  });

  it('names what is missing', () => {
    expect(() => extractOperation(document, 'Tow')).toThrow('no operation "Tow". Did you mean "Two"?');
    expect(() => extractOperation(document, 'Broken')).toThrow(
      'no fragment "Unsued". Did you mean "Unused"?',
    );
  });
});
