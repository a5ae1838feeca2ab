import { FIELDS, type Field } from '../random/fields.js';
import { isPlain, type Plain } from '../random/plain.js';
import { documentOf, type Content, type Row } from '../random/rows.js';
import { isNested, viewsOf, type Mark, type Traits, type View } from '../random/traits.js';

/** A row, and what stands in the second world wherever the viewer may not look. */
export interface TwinRow extends Row {
  twin?: Content;
  /** If the viewer may not read it at all, the second world lacks it. */
  vanishes?: boolean;
}

const SHOWN_IN: Record<Mark, View[]> = {
  selfOnly: ['Self'],
  notMixed: ['Self', 'Others'],
  unselected: [],
  detached: [],
  readOnly: ['Self', 'Others', 'Mixed'],
  immutable: ['Self', 'Others', 'Mixed'],
  readByOwner: ['Self'],
  readBySignedIn: ['Self', 'Others'],
  credential: ['Self'],
};

function isShown(field: Field, traits: Traits, view: View) {
  const mark = traits.marks?.[field.path];
  if (mark === 'credential' && traits.readers && !isNested(traits, field)) return false;
  return !mark || SHOWN_IN[mark].includes(view);
}

/** The views in which a viewer may read a row, as docs/access.md has it. */
export function viewsOn(row: Row, traits: Traits, viewer: string | undefined): View[] {
  if (traits.softDelete && row.deleted) return [];
  const inScope = (view: string) => !row.draft || ![view, 'both'].includes(traits.draftsHiddenIn ?? '');
  const holds = {
    Self: viewer !== undefined && row.owner === viewer && !(traits.selfScope && row.archived),
    Others: viewer !== undefined && row.owner !== viewer && inScope('others'),
    Mixed: inScope('mixed'),
  };
  return viewsOf(traits).filter((view) => holds[view]);
}

/** `seen`, with the values of `other` in every path that none of the views has. */
function blend(fields: readonly Field[], seen: Plain, other: unknown, traits: Traits, views: View[]): Plain {
  const blended = { ...seen };
  for (const field of fields) {
    const shownIn = views.filter((view) => isShown(field, traits, view));
    const value = seen[field.name];
    const otherValue = isPlain(other) ? other[field.name] : undefined;
    const inside = (object: unknown, otherObject: unknown) =>
      isPlain(object) ? blend(field.fields, object, otherObject, traits, shownIn) : object;

    if (shownIn.length === 0) blended[field.name] = otherValue;
    else if (field.kind !== 'object') continue;
    else if (Array.isArray(value))
      blended[field.name] = value.map((item, index) => inside(item, [otherValue].flat()[index]));
    else if (value == null && isNested(traits, field)) {
      // That a nested object is stored at all is hidden, when it holds only hidden values.
      const hidden = inside({}, otherValue) as Plain;
      if (Object.keys(hidden).length > 0) blended[field.name] = hidden;
    } else blended[field.name] = inside(value, otherValue);
    if (blended[field.name] === undefined) delete blended[field.name];
  }
  return blended;
}

/** Two sets of documents that differ only in what the viewer may not read. */
export function worldsOf(rows: TwinRow[], traits: Traits, viewer: string | undefined) {
  const first: Plain[] = [];
  const second: Plain[] = [];
  for (const row of rows) {
    const views = viewsOn(row, traits, viewer);
    const twin = { ...row, values: row.twin?.values, drift: row.twin?.drift };
    const document = documentOf(row, traits);
    first.push(document);
    if (views.length === 0) second.push(...(row.vanishes ? [] : [documentOf(twin, traits)]));
    // mongoose validates the whole document, so its owner's update does tell whether hidden values are valid.
    else if (views.includes('Self') && (row.drift ?? twin.drift)) second.push(document);
    else second.push(blend(FIELDS, document, documentOf(twin, traits), traits, views));
  }
  return [first, second] as const;
}
