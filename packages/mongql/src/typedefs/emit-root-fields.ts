import type { InputValueDefinitionNode, TypeNode } from 'graphql';
import type { Action, Part, Range, View } from '../config/vocabulary.js';
import type { MutationField, QueryField } from '../model/resource.js';
import { typeNames } from '../naming/generated-names.js';
import { field, inputValue, named, objectType, required, wrapped } from './definition-nodes.js';
import { describeField, documentsOf, inWords } from './descriptions.js';
import type { Emission } from './emission.js';
import { emitOrderBy } from './emit-order-by.js';
import { emitWhere } from './emit-where.js';
import { FILTER_ARGUMENT, outputTypeName } from './output-field.js';
import { emitConnection, emitPage, emitPaginationInput } from './paging-types.js';

interface RangeSignature {
  readonly arguments: (emission: Emission, query: QueryField) => readonly InputValueDefinitionNode[];
  readonly type: (emission: Emission, query: QueryField, item: string) => TypeNode;
  /** Follows "Reads" or "Counts". */
  readonly describe: (documents: string) => string;
}

const ID_ARGUMENT = inputValue('id', required('ID'), "The document's id.");
const IDS_ARGUMENT = inputValue('ids', wrapped('ID', [false, false]), "The documents' ids.");
const SLICE_ARGUMENTS = [
  inputValue('first', named('Int'), 'How many documents to take from the start.'),
  inputValue('after', named('String'), 'Starts after this cursor.'),
  inputValue('last', named('Int'), 'How many documents to take from the end.'),
  inputValue('before', named('String'), 'Ends before this cursor.'),
];

const listOrCount: RangeSignature['type'] = (_emission, { part }, item) =>
  part === 'count' ? required('Int') : wrapped(item, [false, false]);

const RANGE_SIGNATURES: Readonly<Record<Range, RangeSignature>> = {
  all: { arguments: () => [], type: listOrCount, describe: (documents) => `all ${documents}` },
  filtered: {
    arguments: (emission, { view }) => {
      emission.scalar('JSON');
      return [FILTER_ARGUMENT, whereArgument(emission, view), orderByArgument(emission, view)];
    },
    type: listOrCount,
    describe: (documents) => `${documents} that match`,
  },
  paginated: {
    arguments: (emission, { view }) => {
      emission.scalar('JSON');
      return [
        inputValue('pagination', required(emitPaginationInput(emission)), 'Which page to read.'),
        whereArgument(emission, view),
      ];
    },
    type: (emission, { view, part }, item) => required(emitPage(emission, view, part, item)),
    describe: (documents) => `one page of ${documents}`,
  },
  id: {
    arguments: () => [ID_ARGUMENT],
    type: (_emission, _query, item) => named(item),
    describe: (documents) => `one of ${documents} by its id, or null when there is none`,
  },
  cursor: {
    arguments: (emission, { view }) => [
      ...SLICE_ARGUMENTS,
      whereArgument(emission, view),
      orderByArgument(emission, view),
    ],
    type: (emission, { view }, item) => required(emitConnection(emission, view, item)),
    describe: (documents) => `a slice of ${documents} by cursor`,
  },
};

const PART_VERBS: Readonly<Record<Part, string>> = {
  whole: 'Reads',
  nameAndId: 'Reads the name and id of',
  count: 'Counts',
};
const ACTION_VERBS: Readonly<Record<Action, string>> = {
  create: 'Creates',
  update: 'Updates',
  delete: 'Deletes',
};

export function emitRootFields(emission: Emission): void {
  const { resource, registry } = emission;
  const origin = emission.origin();
  const documents = new Map(resource.views.map((view) => [view, documentsOf(view, resource)]));
  for (const query of resource.queries) {
    const { name, range, view, part } = query;
    const signature = RANGE_SIGNATURES[range];
    const item = part === 'nameAndId' ? emitNameAndId(emission, view) : typeNames.object(view, resource.name);
    const description = `${PART_VERBS[part]} ${signature.describe(documents.get(view) ?? '')}.${view === 'mixed' ? '' : ' Needs a signed-in viewer.'}`;
    const node = field(
      name,
      signature.type(emission, query, item),
      description,
      signature.arguments(emission, query),
    );
    registry.defineRootField('Query', node, origin);
  }
  for (const mutation of resource.mutations) {
    const { name, action, target, view } = mutation;
    const item = typeNames.object(view, resource.name);
    const node =
      target === 'single'
        ? field(
            name,
            required(item),
            `${ACTION_VERBS[action]} one ${inWords(resource.nouns.singular)}, and returns it.`,
            [mutationArgument(emission, mutation)],
          )
        : field(
            name,
            wrapped(item, [false, false]),
            `${ACTION_VERBS[action]} several ${inWords(resource.nouns.plural)}, all or none, and returns them.`,
            [mutationArgument(emission, mutation)],
          );
    registry.defineRootField('Mutation', node, origin);
  }
}

function whereArgument(emission: Emission, view: View): InputValueDefinitionNode {
  return inputValue('where', named(emitWhere(emission, view)), 'Typed conditions.');
}

function orderByArgument(emission: Emission, view: View): InputValueDefinitionNode {
  return inputValue(
    'orderBy',
    wrapped(emitOrderBy(emission, view), [false, true]),
    'The order, one field to an item. It ends on the id.',
  );
}

function mutationArgument(
  { resource }: Emission,
  { action, target }: MutationField,
): InputValueDefinitionNode {
  if (action === 'delete') return target === 'single' ? ID_ARGUMENT : IDS_ARGUMENT;
  const input = typeNames.input(action, resource.name);
  return target === 'single'
    ? inputValue('data', required(input), 'The values to write.')
    : inputValue('datas', wrapped(input, [false, false]), 'The values to write, one item for each document.');
}

function emitNameAndId(emission: Emission, view: View): string {
  const { resource, registry } = emission;
  const name = typeNames.nameAndId(view, resource.name);
  const { nameField, shape } = resource;
  if (!nameField || !emission.isFirst(name)) return name;
  const noun = inWords(resource.nouns.singular);
  const nameType = outputTypeName(emission, shape, nameField, view) ?? 'String';
  const node = objectType(name, `The name and id of one ${noun}.`, [
    field('id', required('ID'), describeField(resource.key, noun)),
    field('name', wrapped(nameType, nameField.nullable[view]), describeField(nameField, noun)),
  ]);
  return registry.define(node, emission.origin(), emission.outline('nameAndId'));
}
