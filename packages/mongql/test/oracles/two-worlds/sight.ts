import { FIELDS, type Field } from '../random/fields.js';
import { DROPPED } from '../random/ids.js';
import { isPlain, type Plain } from '../random/plain.js';
import { READER_LISTS, declaredAmong, type Profile } from '../random/roles.js';
import { documentOf, hasLegacyId, type Content, type Row } from '../random/rows.js';
import { isListMark, isNested, viewsOf, type PlainMark, type Traits, type View } from '../random/traits.js';

/** A row, and what stands in the second world wherever the viewer may not look. */
export interface TwinRow extends Row {
  twin?: Content;
  /** If the viewer may not read it at all, the second world lacks it. */
  vanishes?: boolean;
}

/** One viewer, or a visitor, before the stored rows. */
export interface Scene<Each extends Row = Row> {
  traits: Traits;
  rows: Each[];
  viewer: string | undefined;
  profile?: Profile | undefined;
}

const SHOWN_IN: Record<PlainMark, View[]> = {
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

function isShown(field: Field, traits: Traits, view: View, roles: string[]) {
  const mark = traits.marks?.[field.path];
  if (mark && isListMark(mark))
    return view === 'Self' && READER_LISTS[mark].some((name) => roles.includes(name));
  if (mark === 'credential' && traits.readers && !isNested(traits, field)) return false;
  return !mark || SHOWN_IN[mark].includes(view);
}

const isOutsideSelf = (row: Row, traits: Traits) => Boolean(traits.selfScope && row.archived);

/** The roles that the viewer holds on a row. */
export function rolesOn(row: Row, { traits, rows, viewer, profile = {} }: Scene): string[] {
  if (viewer === undefined) return [];
  const isEditorOf = ({ editors }: Row) => traits.roles?.editor && editors?.includes(viewer);
  const parent = rows.find((each) => each.id === row.parent && !hasLegacyId(each, traits));
  const grants =
    parent &&
    !(traits.softDelete && parent.deleted) &&
    !(traits.postFind === 'drops' && DROPPED.includes(parent.id)) &&
    !isOutsideSelf(parent, traits);
  const region = traits.collation ? row.region?.toLowerCase() : row.region;
  const holds = {
    owner: row.owner === viewer,
    admin: profile.isAdmin,
    editor: isEditorOf(row),
    support: region !== undefined && region === profile.region,
    member: grants && (parent.owner === viewer || isEditorOf(parent)),
  };
  const held = Object.entries(holds).flatMap(([name, isHeld]) => (isHeld ? [name] : []));
  return declaredAmong(held, traits.roles);
}

/** The views in which a viewer may read a row, as docs/access.md has it. The richest comes first. */
export function viewsOn(row: Row, scene: Scene): View[] {
  const { traits, viewer } = scene;
  const hasRole = rolesOn(row, scene).length > 0;
  if (traits.softDelete && row.deleted) return [];
  const inScope = (view: string) => !row.draft || ![view, 'both'].includes(traits.draftsHiddenIn ?? '');
  const holds = {
    Self: hasRole && !isOutsideSelf(row, traits),
    Others: viewer !== undefined && !hasRole && inScope('others'),
    Mixed: inScope('mixed'),
  };
  return viewsOf(traits).filter((view) => holds[view]);
}

/** `seen`, with the values of `other` in every path that none of the views has. */
function blend(
  fields: readonly Field[],
  seen: Plain,
  other: unknown,
  traits: Traits,
  views: View[],
  roles: string[],
): Plain {
  const blended = { ...seen };
  for (const field of fields) {
    const shownIn = views.filter((view) => isShown(field, traits, view, roles));
    const value = seen[field.name];
    const otherValue = isPlain(other) ? other[field.name] : undefined;
    const inside = (object: unknown, otherObject: unknown) =>
      isPlain(object) ? blend(field.fields, object, otherObject, traits, shownIn, roles) : object;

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
export function worldsOf(scene: Scene<TwinRow>) {
  const { rows, traits } = scene;
  const first: Plain[] = [];
  const second: Plain[] = [];
  for (const row of rows) {
    const views = viewsOn(row, scene);
    const twin = { ...row, values: row.twin?.values, drift: row.twin?.drift };
    const document = documentOf(row, traits);
    first.push(document);
    if (views.length === 0) second.push(...(row.vanishes ? [] : [documentOf(twin, traits)]));
    // mongoose validates the whole document, so an update does tell whether hidden values are valid.
    else if (views.includes('Self') && (row.drift ?? twin.drift)) second.push(document);
    else second.push(blend(FIELDS, document, documentOf(twin, traits), traits, views, rolesOn(row, scene)));
  }
  return [first, second] as const;
}
