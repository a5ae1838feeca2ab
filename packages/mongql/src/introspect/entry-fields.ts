import { FACES, INPUTS, recordOf } from '../config/vocabulary.js';
import type { Field, FieldType } from '../model/resource.js';
import { baseField } from './read-field.js';
import type { Site } from './reading.js';

const KEY_TYPE: FieldType = {
  kind: 'scalar',
  scalar: 'String',
  comparedAs: 'String',
  storage: { instance: 'String', cast: String, castForQuery: String },
};

/** The `key` and `value` of a map's entry. The map's own options decide who sees and writes them. */
export function entryFields(site: Site, valueType: FieldType): [Field, Field] {
  const field = (name: string, description: string, type: FieldType): Field =>
    baseField({ ...site, name, own: [{ description }] }, name, type, { ignoresDefaults: true });
  return [
    {
      ...field('key', 'The key.', KEY_TYPE),
      role: 'key',
      nullable: recordOf([...FACES, ...INPUTS], () => [false]),
    },
    field('value', 'The value. In an update, null removes the key.', valueType),
  ];
}
