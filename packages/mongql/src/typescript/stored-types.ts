import type { Field, Resource, Shape, Variant } from '../model/resource.js';
import { fieldsOf, shapeIn } from '../model/traverse.js';
import { literal, objectText, unionText } from './type-text.js';

/** The name of a shape's hydrated type, such as `PostAddressDocument`. */
export function documentNameOf({ stem }: Shape): string {
  return `${stem}Document`;
}

/** The name of what a resolver may return for a shape: a document or a lean object. */
export function rowNameOf({ stem }: Shape): string {
  return `${stem}$Row`;
}

/** The hydrated and lean types of each shape. All are derived from `$source`, the user's schema or model. */
export function printStoredTypes({ shape: root }: Resource): string[] {
  const found = new Map([
    [root, { hydrated: '$.DocumentOf<typeof $source>', stored: '$.StoredOf<typeof $source>' }],
  ]);
  const declarations: string[] = [];
  // Iterating a map also visits what is added on the way.
  for (const [shape, { hydrated, stored }] of found) {
    const document = documentNameOf(shape);
    const storedName = `${shape.stem}$Stored`;
    const key = shape === root && root.key ? ' & { readonly _id: unknown }' : '';
    declarations.push(
      [
        `export type ${document} = ${hydrated};`,
        `export type ${storedName} = ${stored};`,
        `export type ${rowNameOf(shape)} = ${document} | ($.LeanOf<${storedName}>${key});`,
      ].join('\n'),
    );
    for (const field of fieldsOf(shape)) {
      const inner = shapeIn(field);
      if (!inner || found.has(inner)) continue;
      const under = (parent: string): string =>
        `$.${inner.kind === 'entry' ? 'EntryOf' : 'EmbeddedOf'}<${parent}, ${literal(field.key)}>`;
      found.set(inner, { hydrated: under(document), stored: under(storedName) });
    }
  }
  return declarations;
}

/** A discriminator's paths are not in its base schema's type, so they are written out. */
export function variantText(shape: Shape, { fields }: Variant): string {
  const members = fields.map((field) => `${literal(field.key)}?: ${storedText(field)}`);
  return members.length === 0 ? documentNameOf(shape) : `${documentNameOf(shape)} & ${objectText(members)}`;
}

function storedText({ type }: Field): string {
  if (type.kind === 'enum') return `${unionText(type.values.map(({ value }) => literal(value)))} | null`;
  const plain = type.kind === 'scalar' && PLAIN_TYPES.get(type.storage.instance);
  return plain ? `${plain} | null` : 'unknown';
}

const PLAIN_TYPES = new Map([
  ['String', 'string'],
  ['Number', 'number'],
  ['Int32', 'number'],
  ['Boolean', 'boolean'],
  ['Date', 'Date'],
]);
