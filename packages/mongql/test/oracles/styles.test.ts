import { isDeepStrictEqual } from 'node:util';
import { it } from 'vitest';
import { serveThings, type Exchange } from './harness/api.js';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database } from './harness/database.js';
import { order, orderByOf, valueWhere } from './random/conditions.js';
import { DROPPED, VIEWER } from './random/ids.js';
import { essence, isPlain, listOf, record, sometimes, yes, type Plain } from './random/plain.js';
import { declaredAmong, profile, ROLES, type Profile } from './random/roles.js';
import { documentOf, hasLegacyId, idOf, rowsWith, sharing, storable, type Row } from './random/rows.js';
import { selections, type Selection } from './random/selections.js';
import { roleTraits, viewsOf, type Traits } from './random/traits.js';
import { rolesOn, viewsOn } from './two-worlds/sight.js';

interface Question {
  selection?: Selection;
  where?: Plain;
  order?: string[];
}

interface Case {
  traits: Traits;
  rows: Row[];
  setting: { visitor?: boolean };
  profile: Profile;
  questions: Question[];
}

const server = database('standalone');

const question = record<Question>({
  selection: selections(2, 0),
  where: sometimes(40, valueWhere),
  order: sometimes(30, order),
});

const idsOf = (things: Plain[] | null | undefined) => things?.map(({ id }) => String(id));

function withoutTypes(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutTypes);
  if (!isPlain(value)) return value;
  // The variant is what the names of both styles have in common.
  const variant = (name: unknown) => /Big|Base/.exec(String(name))?.[0];
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [
      key,
      key === '__typename' ? variant(inner) : withoutTypes(inner),
    ]),
  );
}

/** A field that a classic view lacks is null in the compact style. */
const valuesOf = (things: Plain[]) =>
  Object.fromEntries(things.map((thing) => [thing.id, essence(withoutTypes(thing))]));

async function judge(given: Case, tally: Tally): Promise<Finding | undefined> {
  const { traits } = given;
  const viewer = given.setting.visitor && !traits.closed ? undefined : VIEWER;
  const scene = { ...given, viewer, rows: storable(given.rows, traits) };
  const stored = scene.rows.map((row) => documentOf(row, traits));
  const api = await serveThings(server, traits);
  await api.load(stored);
  const ask = api.askAs(viewer, given.profile);
  const views = viewer ? viewsOf(traits) : (['Mixed'] as const);
  const finding = (claim: string, exchanges: Exchange[], more: object = {}): Finding => ({
    claim,
    evidence: { traits, viewer, profile: given.profile, stored, exchanges, ...more },
  });

  const isDropped = (row: Row) =>
    traits.postFind === 'drops' && DROPPED.includes(row.id) && !hasLegacyId(row, traits);
  const compare = async (field: string, as: string | undefined, holds: (row: Row) => boolean) => {
    const isCompact = field === 'things';
    const answer = await ask(field, { as }, isCompact ? '{ nodes { id } }' : '{ id }');
    const rows = scene.rows.filter((row) => holds(row) && !isDropped(row));
    const wanted = rows.map((row) => idOf(row, traits)).sort();
    if (as && as !== 'owner') tally('a role is held', wanted.length > 0);
    return isDeepStrictEqual(idsOf(isCompact ? answer.value?.nodes : answer.value)?.sort(), wanted)
      ? undefined
      : finding('A list has other documents than the rules give.', [answer], { wanted });
  };
  const roles = viewer ? declaredAmong(['owner', ...Object.keys(ROLES)], traits.roles) : [];
  const lists = await Promise.all([
    compare('things', undefined, (row) => viewsOn(row, scene).length > 0),
    ...views.map((view) =>
      compare(`getAll${view}ThingsWhole`, undefined, (row) => viewsOn(row, scene).includes(view)),
    ),
    ...roles.map((role) =>
      compare(
        'things',
        role,
        (row) => viewsOn(row, scene).includes('Self') && rolesOn(row, scene).includes(role),
      ),
    ),
  ]);
  const wrongList = lists.find(Boolean);
  if (wrongList) return wrongList;

  for (const { selection, where, order } of given.questions) {
    const args = { where, orderBy: orderByOf(order) };
    const compact = await ask('things', args, `{ nodes ${api.selectCompact('Thing', selection)} }`);
    const classic = await Promise.all(
      views.map((view) => ask(`getFiltered${view}ThingsWhole`, args, api.select(view, selection))),
    );
    const exchanges = [compact, ...classic];
    // A condition may be refused in one style alone, since they reach other documents.
    const isAnswered = compact.value?.nodes && classic.every(({ value }) => value);
    if (!isAnswered && !where && !order) return finding('A list with no conditions is refused.', exchanges);
    tally('both styles answer', Boolean(isAnswered));
    if (!isAnswered) continue;

    const richestOf = (id: unknown) =>
      viewsOn(
        scene.rows.find((row) => idOf(row, traits) === id)!,
        scene,
      )[0];
    const shares = views.map((view, index) =>
      (classic[index]!.value as Plain[]).filter(({ id }) => richestOf(id) === view),
    );
    const [got, wanted] = [valuesOf(compact.value.nodes), valuesOf(shares.flat())];
    if (!isDeepStrictEqual(got, wanted))
      return finding('The styles give other values.', exchanges, { got, wanted });
    const inOrder = (share: Plain[]) =>
      isDeepStrictEqual(
        idsOf(share),
        idsOf(compact.value.nodes)!.filter((id) => idsOf(share)!.includes(id)),
      );
    if (!shares.every(inOrder)) return finding('The styles give other orders.', exchanges);
    tally('documents come in several views', shares.filter((share) => share.length > 0).length > 1);
  }
  return undefined;
}

it('gives one viewer the same documents and values in both styles', { timeout: TIMEOUT }, () =>
  check({
    cases: record<Case>({
      traits: roleTraits,
      rows: rowsWith(sharing),
      setting: record<Case['setting']>({ visitor: yes(10) }),
      profile,
      questions: listOf(question, 4, 4),
    }),
    runs: 10,
    judge,
    shares: { 'a role is held': 0.3, 'both styles answer': 0.3, 'documents come in several views': 0.15 },
  }),
);
