import type { Face, Part } from '../config/vocabulary.js';
import { typeNames } from '../naming/generated-names.js';
import { field, inputType, inputValue, named, objectType, required, wrapped } from './definition-nodes.js';
import { documentsOf } from './descriptions.js';
import type { Emission } from './emission.js';
import { FILTER_ARGUMENT, SORT_ARGUMENT } from './output-field.js';

const TOTAL = 'How many documents match, on all pages.';

export function emitPaginationInput({ registry }: Emission): string {
  return registry.share('PaginationInput', (name) =>
    inputType(name, 'Which page to read.', [
      inputValue('page', named('Int'), 'The page, from 1. The first by default.'),
      inputValue('limit', named('Int'), 'Documents on a page. 20 by default.'),
      SORT_ARGUMENT,
      FILTER_ARGUMENT,
    ]),
  );
}

export function emitPage(emission: Emission, face: Face, part: Part, item: string): string {
  const { registry, resource } = emission;
  const position = registry.share('PaginationInfo', (name) =>
    objectType(name, 'Where a page stands among the others.', [
      field('page', required('Int'), 'This page, from 1.'),
      field('limit', required('Int'), 'Documents on a full page.'),
      field('pages', required('Int'), 'How many pages there are.'),
      field('next', named('Int'), 'The next page, or null after the last.'),
      field('prev', named('Int'), 'The page before, or null on the first.'),
    ]),
  );
  const node = objectType(
    typeNames.page(face, resource.name, part),
    `One page of ${documentsOf(face, resource)}.`,
    [
      field('count', required('Int'), TOTAL),
      field('pagination', required(position), 'Where this page stands.'),
      field('data', wrapped(item, [false, false]), 'The documents on this page.'),
    ],
  );
  return registry.define(node, emission.origin(), emission.outline('wrapper'));
}

export function emitConnection(emission: Emission, face: Face, item: string): string {
  const { registry, resource } = emission;
  // Beside `nodes`, a fragment's `edges` would send each document twice.
  const outline = emission.outline('wrapper', { omitted: new Set(face === 'compact' ? ['edges'] : []) });
  const define = (...definition: Parameters<typeof objectType>): string =>
    registry.define(objectType(...definition), emission.origin(), outline);
  const pageInfo = registry.share('PageInfo', (name) =>
    objectType(name, 'Where a slice stands in its connection.', [
      field('hasNextPage', required('Boolean'), 'Whether documents follow.'),
      field('hasPreviousPage', required('Boolean'), 'Whether documents come before.'),
      field('startCursor', named('String'), "The first edge's cursor, to pass as `before`."),
      field('endCursor', named('String'), "The last edge's cursor, to pass as `after`."),
    ]),
  );
  const edge = define(typeNames.edge(face, resource.name), 'A document and its place in the order.', [
    field('cursor', required('String'), 'This place, to pass as `after` or `before` with the same order.'),
    field('node', required(item), 'The document.'),
  ]);
  return define(typeNames.connection(face, resource.name), `A slice of ${documentsOf(face, resource)}.`, [
    field('edges', wrapped(edge, [false, false]), 'The documents, each with its cursor.'),
    ...(face === 'compact' ? [field('nodes', wrapped(item, [false, false]), 'The documents.')] : []),
    field('pageInfo', required(pageInfo), 'Where this slice stands.'),
    field('totalCount', required('Int'), TOTAL),
  ]);
}
