import type { InputValueDefinitionNode } from 'graphql';
import type { Field, Key } from '../model/resource.js';
import { typeNames } from '../naming/generated-names.js';
import { enumType, inputType, inputValue, named, required } from './definition-nodes.js';
import { inWords } from './descriptions.js';
import type { Emission } from './emission.js';

/** The input by which the compact style names one document. */
export function emitKey(emission: Emission): void {
  const { resource, registry } = emission;
  const noun = inWords(resource.nouns.singular);
  const members = [
    inputValue(resource.key.name, named('ID'), `The ${noun}'s id.`),
    ...resource.keys.map((key) => keyMember(emission, key, noun)),
  ];
  const description = `Names one ${noun}. Give exactly one member.`;
  registry.define(inputType(typeNames.key(resource.name), description, members), emission.origin());
}

/** For a `refPath`, whose targets have no other key in common. */
export function emitIdKey({ registry }: Emission): string {
  return registry.share('AnyIdInput', (name) =>
    inputType(name, 'Names one document.', [inputValue('id', required('ID'), "The document's id.")]),
  );
}

/** The values of the `as` argument. */
export function emitRoles(emission: Emission): void {
  const { resource, registry } = emission;
  if (!resource.views.includes('self')) return;
  const noun = inWords(resource.nouns.singular);
  const values = resource.roles.map(({ name }) => [name, `You are the ${noun}'s ${inWords(name)}.`] as const);
  const node = enumType(typeNames.role(resource.name), `A role that you may hold on a ${noun}.`, values);
  registry.define(node, emission.origin());
}

function keyMember(
  emission: Emission,
  { name, members, isAmongOwn }: Key,
  noun: string,
): InputValueDefinitionNode {
  const words = members.map((member) => inWords(member.name)).join(' and ');
  const description = `The ${noun}'s ${words}${isAmongOwn ? ', among your own' : ''}.`;
  const [only, second] = members;
  if (only && !second) return inputValue(name, named(valueTypeOf(emission, only.fields)), description);
  const values = members.map((member) =>
    inputValue(
      member.name,
      required(valueTypeOf(emission, member.fields)),
      `The ${noun}'s ${inWords(member.name)}.`,
    ),
  );
  const node = inputType(typeNames.key(emission.resource.name, name), description, values);
  return inputValue(name, named(emission.registry.define(node, emission.origin())), description);
}

function valueTypeOf(emission: Emission, fields: readonly Field[]): string {
  const field = fields.at(-1);
  if (field?.type.kind === 'scalar') return emission.scalar(field.type.comparedAs, field);
  return field?.type.kind === 'enum' ? field.type.name : 'ID';
}
