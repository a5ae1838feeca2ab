import { CHANGE_KINDS, type ChangeKind } from '../config/vocabulary.js';
import { typeNames } from '../naming/generated-names.js';
import { enumType, field, named, objectType, required } from './definition-nodes.js';
import { documentsOf, inWords } from './descriptions.js';
import type { Emission } from './emission.js';
import { emitWhere } from './emit-where.js';
import { roleArguments, whereArgument } from './output-field.js';

const MEANINGS: Readonly<Record<ChangeKind, string>> = {
  READY: 'Comes first. Every later write is covered, so now is the time to query.',
  ADDED: 'A document came into what you may read and asked for.',
  CHANGED: 'A field that you can read changed in such a document.',
  REMOVED: 'Such a document was deleted, stopped matching, or may no longer be read.',
  RESET: 'Events were lost. Query again.',
};

export function emitSubscriptions(emission: Emission): void {
  const { resource, registry } = emission;
  for (const { name, views } of resource.subscriptions) {
    const description = `Watches ${documentsOf('compact', resource)}.${views.includes('mixed') ? '' : ' Needs a signed-in viewer.'}`;
    const node = field(name, required(emitChange(emission)), description, [
      whereArgument(emitWhere(emission, 'compact')),
      ...roleArguments({ name: resource.name, views }),
    ]);
    registry.defineRootField('Subscription', node, emission.origin());
  }
}

function emitChange(emission: Emission): string {
  const { resource, registry } = emission;
  const noun = inWords(resource.nouns.singular);
  const values = CHANGE_KINDS.map((kind) => [kind, MEANINGS[kind]] as const);
  const kind = registry.share('LiveChangeEnum', (name) => enumType(name, 'What an event tells.', values));
  const node = objectType(
    typeNames.change(resource.name),
    `One event about ${inWords(resource.nouns.plural)}.`,
    [
      field('kind', required(kind), 'What happened.'),
      field('id', named('ID'), `The ${noun}'s id. Null for READY and RESET.`),
      field(
        'node',
        named(typeNames.object('compact', resource.name)),
        `The ${noun} after the write, for ADDED and CHANGED.`,
      ),
    ],
  );
  return registry.define(node, emission.origin(), emission.outline('wrapper'));
}
