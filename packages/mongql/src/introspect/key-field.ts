import { randomUUID } from 'node:crypto';
import type { FieldConfig } from '../config/options.js';
import { lastSaid, readSwitch } from '../config/switches.js';
import { FACES, INPUTS, isRecord, recordOf } from '../config/vocabulary.js';
import type { Field, Storage } from '../model/resource.js';
import { declaredAt } from './field-options.js';
import { internalsOf, seesDocument, type Path } from './mongoose-internals.js';
import { siteOf } from './read-field.js';
import type { Place } from './reading.js';

/** `_id`, which every view has. A client gives it only where neither mongoose, a plugin nor mongql makes one. */
export function keyField(place: Place, name: string, storage: Storage, path: Path | undefined): Field {
  const generated = path?.defaultValue !== undefined;
  const setByServer = place.isDocument && place.reading.ownerPath === '_id';
  // mongoose saves a subdocument that lacks its `_id`.
  const mayLack = !place.isDocument && !generated && path?.isRequired !== true;
  const site = siteOf(place, '_id', [path?.options?.mongql]);
  for (const option of site.own.flatMap(optionsWithNoEffect))
    place.reading.reporter.warn(
      site.path,
      `The option "${option}" has no effect: _id is an ID in every view.`,
    );
  const isLeftToServer = lastSaid(site.own, createsByAttach) === false;
  return {
    name,
    key: '_id',
    path: site.path,
    role: 'key',
    type: { kind: 'scalar', scalar: 'ID', comparedAs: 'ID', storage },
    description: lastSaid(site.own, (level) => level.description),
    deprecated: undefined,
    views: recordOf(FACES, () => true),
    inputs: {
      create:
        !generated &&
        !setByServer &&
        !isLeftToServer &&
        lastSaid(site.own, (level) => level.writable) !== false,
      update: true,
    },
    nullable: recordOf([...FACES, ...INPUTS], (use) => [mayLack || (use === 'update' && !place.isDocument)]),
    inInterface: true,
    inFragments: true,
    declared: declaredAt(site, '_id', {}),
    reads: ['_id'],
    needsDocument: false,
    defaultSeesDocument: seesDocument(path?.defaultValue),
    fallback: generated ? (): unknown => path.getDefault(undefined, true) : undefined,
    newId: isLeftToServer && !generated ? idMakerOf(place, path) : undefined,
  };
}

function createsByAttach({ attach }: FieldConfig): boolean | undefined {
  return isRecord(attach) ? readSwitch(attach.input, ['create']) : undefined;
}

function optionsWithNoEffect({ description, writable, attach, ...others }: FieldConfig): string[] {
  const isForInputs =
    attach === undefined || (isRecord(attach) && Object.keys(attach).every((key) => key === 'input'));
  return [...Object.keys(others), ...(isForInputs ? [] : ['attach'])];
}

/** An id of another type, such as a running number, is left to a plugin or a hook. */
function idMakerOf({ schema }: Place, path: Path | undefined): (() => unknown) | undefined {
  const { ObjectId } = internalsOf(schema).base.Types;
  const makers: Record<string, () => unknown> = {
    ObjectId: () => new ObjectId(),
    Mixed: () => new ObjectId(),
    String: () => new ObjectId().toHexString(),
    UUID: () => randomUUID(),
  };
  return makers[path?.instance ?? ''];
}
