import type { InputValueDefinitionNode, TypeNode } from 'graphql';
import type { Face, Part } from '../config/vocabulary.js';
import { needsViewer } from '../model/querying.js';
import type { QueryField } from '../model/resource.js';
import { typeNames } from '../naming/generated-names.js';
import { field, inputValue, named, objectType, required, wrapped } from './definition-nodes.js';
import { describeField, documentsOf, inWords } from './descriptions.js';
import type { Emission } from './emission.js';
import { emitOrderBy } from './emit-order-by.js';
import { emitStats } from './emit-stats.js';
import { emitWhere } from './emit-where.js';
import { ID_ARGUMENT, keyArgument, mutationField } from './mutation-field.js';
import {
  FILTER_ARGUMENT,
  orderByArgument,
  outputTypeName,
  roleArguments,
  whereArgument,
} from './output-field.js';
import { emitConnection, emitPage, emitPaginationInput } from './paging-types.js';

interface RangeSignature {
  readonly arguments: (emission: Emission, query: QueryField) => readonly InputValueDefinitionNode[];
  readonly type: (emission: Emission, query: QueryField, item: string) => TypeNode;
  /** Follows "Reads" or "Counts". */
  readonly describe: (documents: string) => string;
}

const SLICE_ARGUMENTS = [
  inputValue('first', named('Int'), 'How many documents to take from the start.'),
  inputValue('after', named('String'), 'Starts after this cursor.'),
  inputValue('last', named('Int'), 'How many documents to take from the end.'),
  inputValue('before', named('String'), 'Ends before this cursor.'),
];

const SKIP_ARGUMENT = inputValue('skip', named('Int'), 'How many documents to pass over before taking any.');

const SEARCH_ARGUMENT = inputValue(
  'search',
  named('String'),
  'Words to look for in the text index. With no order, the best match is first.',
);

const listOrCount: RangeSignature['type'] = (_emission, { part }, item) =>
  part === 'count' ? required('Int') : wrapped(item, [false, false]);

const RANGE_SIGNATURES: Readonly<Record<QueryField['range'], RangeSignature>> = {
  all: { arguments: () => [], type: listOrCount, describe: (documents) => `all ${documents}` },
  filtered: {
    arguments: (emission, { face }) => {
      emission.scalar('JSON');
      return [FILTER_ARGUMENT, ...whereAndOrder(emission, face)];
    },
    type: listOrCount,
    describe: (documents) => `${documents} that match`,
  },
  paginated: {
    arguments: (emission, { face }) => {
      emission.scalar('JSON');
      return [
        inputValue('pagination', required(emitPaginationInput(emission)), 'Which page to read.'),
        whereArgument(emitWhere(emission, face)),
      ];
    },
    type: (emission, { face, part }, item) => required(emitPage(emission, face, part, item)),
    describe: (documents) => `one page of ${documents}`,
  },
  id: {
    arguments: () => [ID_ARGUMENT],
    type: (_emission, _query, item) => named(item),
    describe: (documents) => `one of ${documents} by its id, or null when there is none`,
  },
  cursor: {
    arguments: (emission, query) => [
      ...SLICE_ARGUMENTS,
      ...whereAndOrder(emission, query.face),
      ...(query.face === 'compact' ? [...narrowingArguments(emission, query), SKIP_ARGUMENT] : []),
    ],
    type: (emission, { face }, item) => required(emitConnection(emission, face, item)),
    describe: (documents) => `a slice of ${documents} by cursor`,
  },
  key: {
    arguments: (emission) => [keyArgument(emission)],
    type: (_emission, _query, item) => named(item),
    describe: (documents) => `one of ${documents} by a key, or null when there is none`,
  },
  stats: {
    arguments: (emission, query) => [
      whereArgument(emitWhere(emission, query.face)),
      ...narrowingArguments(emission, query),
    ],
    type: (emission) => required(emitStats(emission)),
    describe: (documents) => `and sums up ${documents}`,
  },
  viewer: {
    arguments: () => [],
    type: (_emission, _query, item) => named(item),
    describe: () => 'your own document, or null when nobody is signed in',
  },
};

const PART_VERBS: Readonly<Record<Part, string>> = {
  whole: 'Reads',
  nameAndId: 'Reads the name and id of',
  count: 'Counts',
};

export function emitRootFields(emission: Emission): void {
  const { resource, registry } = emission;
  const origin = emission.origin();
  const documents = new Map(resource.faces.map((face) => [face, documentsOf(face, resource)]));
  for (const query of resource.queries) {
    const { name, range, face, part } = query;
    const signature = RANGE_SIGNATURES[range];
    const item = part === 'nameAndId' ? emitNameAndId(emission, face) : typeNames.object(face, resource.name);
    const description = `${PART_VERBS[part]} ${signature.describe(documents.get(face) ?? '')}.${needsViewer(query) ? ' Needs a signed-in viewer.' : ''}`;
    const node = field(
      name,
      signature.type(emission, query, item),
      description,
      signature.arguments(emission, query),
    );
    registry.defineRootField('Query', node, origin);
  }
  for (const mutation of resource.mutations)
    registry.defineRootField('Mutation', mutationField(emission, mutation), origin);
}

/** What narrows a compact query, beside `where`. */
function narrowingArguments({ resource }: Emission, { views }: QueryField): InputValueDefinitionNode[] {
  return [
    ...(resource.isSearchable ? [SEARCH_ARGUMENT] : []),
    ...roleArguments({ name: resource.name, views }),
  ];
}

function whereAndOrder(emission: Emission, face: Face): InputValueDefinitionNode[] {
  return [whereArgument(emitWhere(emission, face)), orderByArgument(emitOrderBy(emission, face))];
}

function emitNameAndId(emission: Emission, face: Face): string {
  const { resource, registry } = emission;
  const name = typeNames.nameAndId(face, resource.name);
  const { nameField, shape } = resource;
  if (!nameField || !emission.isFirst(name)) return name;
  const noun = inWords(resource.nouns.singular);
  const nameType = outputTypeName(emission, shape, nameField, face) ?? 'String';
  const node = objectType(name, `The name and id of one ${noun}.`, [
    field('id', required('ID'), describeField(resource.key, noun)),
    field('name', wrapped(nameType, nameField.nullable[face]), describeField(nameField, noun)),
  ]);
  return registry.define(node, emission.origin(), emission.outline('nameAndId'));
}
