import type { View } from '../config/vocabulary.js';
import type { Field, Resource, Shape } from '../model/resource.js';
import { innermost } from '../model/traverse.js';
import { kebabCase } from '../naming/words.js';

export const AUDIENCES: Readonly<Record<View, string>> = {
  self: 'its owner',
  others: 'other signed-in people',
  mixed: 'anyone',
};

/** `BlogPost` gives `blog post`. */
export function inWords(name: string): string {
  return kebabCase(name).replaceAll('-', ' ');
}

export function shapeNoun(shape: Shape, { nouns }: Resource): string {
  return inWords(shape.kind === 'document' ? nouns.singular : shape.stem);
}

/** Whose documents a view holds, as in "Lists your posts". */
export function documentsOf(view: View, { nouns, owner }: Resource): string {
  const plural = inWords(nouns.plural);
  if (view === 'mixed' || !owner) return `the ${plural}`;
  return view === 'self' ? `your ${plural}` : `other people's ${plural}`;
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
