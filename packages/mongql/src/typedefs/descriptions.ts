import type { Face } from '../config/vocabulary.js';
import type { Field, Resource, Shape } from '../model/resource.js';
import { hasRoles } from '../model/roles.js';
import { innermost } from '../model/traverse.js';
import { kebabCase } from '../naming/words.js';

export const AUDIENCES: Readonly<Record<Face, string>> = {
  self: 'its owner',
  others: 'other signed-in people',
  mixed: 'anyone',
  compact: 'you',
};

/** `BlogPost` gives `blog post`. */
export function inWords(name: string): string {
  return kebabCase(name).replaceAll('-', ' ');
}

export function shapeNoun(shape: Shape, { nouns }: Resource): string {
  return inWords(shape.kind === 'document' ? nouns.singular : shape.stem);
}

/** Whose documents a view holds, as in "Lists your posts". */
export function documentsOf(face: Face, resource: Resource): string {
  const plural = inWords(resource.nouns.plural);
  if (face === 'compact') return `the ${plural} that you may see`;
  if (face !== 'mixed' && hasRoles(resource))
    return `the ${plural} on which you hold ${face === 'self' ? 'a' : 'no'} role`;
  if (face === 'mixed' || !resource.owner) return `the ${plural}`;
  return face === 'self' ? `your ${plural}` : `other people's ${plural}`;
}

export function describeField(field: Field, noun: string): string {
  if (field.description !== undefined) return field.description;
  if (field.role === 'key') return `The ${noun}'s id.`;
  if (field.role === 'discriminator') return `Which variant this ${noun} is.`;
  const subject = `The ${noun}'s ${inWords(field.name)}`;
  const type = innermost(field.type);
  if (type.kind === 'relation') {
    const related = `${type.model} documents whose \`${type.foreignField}\` points here`;
    if (type.result === 'count') return `How many ${related} you may see.`;
    return type.result === 'one' ? `The first of the ${related}.` : `The ${related}.`;
  }
  if (type.kind === 'reference') return `${subject}: refers to ${type.models.join(' or ')}.`;
  return type.kind === 'map' ? `${subject}, by key.` : `${subject}.`;
}
