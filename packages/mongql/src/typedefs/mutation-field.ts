import type { FieldDefinitionNode, InputValueDefinitionNode } from 'graphql';
import type { Action } from '../config/vocabulary.js';
import type { MutationField } from '../model/resource.js';
import { typeNames } from '../naming/generated-names.js';
import { field, inputValue, named, required, wrapped } from './definition-nodes.js';
import { inWords } from './descriptions.js';
import type { Emission } from './emission.js';
import { emitEdit } from './emit-edits.js';
import { emitWhere } from './emit-where.js';
import { roleArguments } from './output-field.js';

export const ID_ARGUMENT = inputValue('id', required('ID'), "The document's id.");
const IDS_ARGUMENT = inputValue('ids', wrapped('ID', [false, false]), "The documents' ids.");
const AT_MOST = inputValue('atMost', required('Int'), 'If more documents than this match, none is written.');
const VALUES = 'The values to write.';
const VALUES_OF_EACH = 'The values to write, one item for each document.';

const ACTION_VERBS: Readonly<Record<Action, string>> = {
  create: 'Creates',
  update: 'Updates',
  delete: 'Deletes',
};

export function mutationField(emission: Emission, mutation: MutationField): FieldDefinitionNode {
  const { name, action, target, face, isOfViewer, isUpsert } = mutation;
  const { nouns } = emission.resource;
  const item = typeNames.object(face, emission.resource.name);
  const verb = isUpsert ? 'Updates or else creates' : ACTION_VERBS[action];
  const args = (face === 'compact' ? compactArguments : classicArguments)(emission, mutation);
  return target === 'single'
    ? field(
        name,
        required(item),
        `${verb} ${isOfViewer ? 'your own' : 'one'} ${inWords(nouns.singular)}, and returns it.`,
        args,
      )
    : field(
        name,
        wrapped(item, [false, false]),
        `${verb} several ${inWords(nouns.plural)}, all or none, and returns them.`,
        args,
      );
}

export function keyArgument({ resource }: Emission): InputValueDefinitionNode {
  return inputValue('by', required(typeNames.key(resource.name)), 'Which document.');
}

function classicArguments(
  { resource }: Emission,
  { action, target }: MutationField,
): InputValueDefinitionNode[] {
  if (action === 'delete') return [target === 'single' ? ID_ARGUMENT : IDS_ARGUMENT];
  const input = typeNames.input('classic', action, resource.name);
  return target === 'single'
    ? [inputValue('data', required(input), VALUES)]
    : [inputValue('datas', wrapped(input, [false, false]), VALUES_OF_EACH)];
}

function compactArguments(emission: Emission, mutation: MutationField): InputValueDefinitionNode[] {
  const { action, target, isOfViewer, isUpsert } = mutation;
  const { resource } = emission;
  if (isUpsert)
    return [keyArgument(emission), inputValue('data', required(typeNames.upsert(resource.name)), VALUES)];
  if (action === 'create') {
    const input = typeNames.input('compact', action, resource.name);
    return [
      target === 'single'
        ? inputValue('data', required(input), VALUES)
        : inputValue('data', wrapped(input, [false, false]), VALUES_OF_EACH),
    ];
  }
  const where = emitWhere(emission, 'compact');
  const changes = action === 'update' ? changeArguments(emission) : [];
  if (target === 'multi') {
    const which = inputValue('where', required(where), 'Which documents, of those that you may so write.');
    return [which, AT_MOST, ...roleArguments(resource), ...changes];
  }
  const condition = inputValue(
    'if',
    named(where),
    'Must hold at the moment of the write, or nothing is written.',
  );
  return [...(isOfViewer ? [] : [keyArgument(emission)]), ...changes, condition];
}

function changeArguments(emission: Emission): InputValueDefinitionNode[] {
  const edit = emitEdit(emission);
  return [
    inputValue('data', named(typeNames.input('compact', 'update', emission.resource.name)), VALUES),
    ...(edit ? [inputValue('edit', named(edit), 'Changes to numbers and lists, made in place.')] : []),
  ];
}
