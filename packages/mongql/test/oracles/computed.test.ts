import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { it } from 'vitest';
import { LISTS, matcher, type Fold } from './computed/conditions.js';
import { answered, computed } from './computed/statistics.js';
import { serveThings, type Exchange } from './harness/api.js';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database } from './harness/database.js';
import { crossing, search, simpleWhere } from './random/conditions.js';
import { VIEWER, withIds } from './random/ids.js';
import { listOf, record, sometimes, valueAt, yes, type Plain } from './random/plain.js';
import { profile, type Profile } from './random/roles.js';
import { documentOf, rowsWith, sharing, storable, type Row } from './random/rows.js';
import { TEXT_INDEX } from './random/schema.js';
import { VALUE_NAMES } from './random/selections.js';
import { statistic, type Statistic } from './random/statistics.js';
import { roleTraits, type Traits } from './random/traits.js';

interface Question {
  where?: Plain;
  search?: string;
  statistic?: Statistic;
}

interface Case {
  traits: Traits;
  rows: Row[];
  setting: { visitor?: boolean };
  profile: Profile;
  questions: Question[];
}

const server = database('standalone', { isSearched: true });

const LINKS = ['link', ...LISTS];
const where = crossing(simpleWhere, 2);
const question = fc.oneof(
  record<Omit<Question, 'statistic'>>({ where, search: sometimes(10, search) }),
  record<Question>({ where: sometimes(20, where), search: sometimes(15, search), statistic }),
);

/** GraphQL refuses a variable with a field that the API lacks, and its error has no path. */
const isRefused = ({ errors = [] }: Exchange) =>
  errors.some(
    ({ path, extensions }) => !path || ['FORBIDDEN', 'BAD_USER_INPUT'].includes(String(extensions?.code)),
  );

const hasWord = (stored: Plain, words: string) =>
  Object.keys(TEXT_INDEX)
    .flatMap((path) => valueAt(stored, path))
    .some((text) => typeof text === 'string' && words.split(' ').includes(text.toLowerCase()));

async function judge({ traits, rows, setting, profile, questions }: Case, tally: Tally) {
  const viewer = setting.visitor && !traits.closed ? undefined : VIEWER;
  const stored = storable(rows, traits).map((row) => documentOf(row, traits));
  const api = await serveThings(server, traits);
  await api.load(stored);
  const ask = api.askAs(viewer, profile);
  const fold: Fold = (value) => (traits.collation && typeof value === 'string' ? value.toLowerCase() : value);

  const selection = { fields: [...VALUE_NAMES, 'draft'], links: LINKS.map((name) => ({ name })) };
  const all = await ask('things', {}, `{ nodes ${api.selectCompact('Thing', selection)} }`);
  const things = (all.value.nodes as Plain[]).map((node) => ({
    served: {
      ...node,
      ...Object.fromEntries(LINKS.map((name, index) => [name, node[name + index]])),
    },
    stored: stored.find(({ _id }) => String(_id) === node.id)!,
  }));
  const holds = matcher(things, fold);

  for (const { statistic: given, ...args } of questions) {
    const asked = given && api.selectStatistic(given);
    const exchange = await ask(asked ? 'thingStats' : 'things', args, asked?.text ?? '{ nodes { id } }');
    tally('a question is answered', !isRefused(exchange));
    if (isRefused(exchange)) continue;
    // An API with no `search` was not sent it.
    const words = exchange.variables.search as string | undefined;
    const matches = things
      .filter((thing) => holds(thing, withIds(args.where ?? {}, traits)))
      .filter((thing) => !words || hasWord(thing.stored, words))
      .map(({ served }) => served);
    const finding = (claim: string, more: object): Finding => ({
      claim,
      evidence: { traits, viewer, profile, stored, exchange, ...more },
    });
    if (exchange.errors) return finding('A question fails.', {});

    if (!asked) {
      const [got, wanted] = [exchange.value.nodes as Plain[], matches].map((list) =>
        list.map(({ id }) => id).sort(),
      );
      tally('a condition tells things apart', matches.length > 0 && matches.length < things.length);
      if (!isDeepStrictEqual(got, wanted)) return finding('A condition finds other things.', { wanted });
      continue;
    }
    const [got, wanted] = [answered(exchange.value, asked, fold), computed(matches, asked, fold)];
    tally('there are several groups', wanted.groups.length > 1);
    const countsOf = ({ groups }: typeof got) => groups.map(([, [count]]) => count as number);
    const isRight =
      isDeepStrictEqual(got.totals, wanted.totals) &&
      got.groups.every((group) => wanted.groups.some((each) => isDeepStrictEqual(each, group))) &&
      (given.top
        ? isDeepStrictEqual(
            countsOf(got),
            countsOf(wanted)
              .sort((a, b) => b - a)
              .slice(0, given.top),
          )
        : isDeepStrictEqual(got.groups.map(([key]) => key).sort(), wanted.groups.map(([key]) => key).sort()));
    if (!isRight) return finding('A statistic has other figures.', { got, wanted });
  }
  return undefined;
}

it(
  'finds and counts what plain JavaScript does in the documents that the viewer reads',
  { timeout: TIMEOUT },
  () =>
    check({
      cases: record<Case>({
        // Most hidden fields only get a question refused.
        traits: fc.oneof(roleTraits, {
          weight: 3,
          arbitrary: roleTraits.map((all) => ({ ...all, marks: {} })),
        }),
        rows: rowsWith(sharing),
        setting: record<Case['setting']>({ visitor: yes(15) }),
        profile,
        questions: listOf(question, 16, 16),
      }),
      runs: 10,
      judge,
      shares: {
        'a question is answered': 0.4,
        'a condition tells things apart': 0.25,
        'there are several groups': 0.4,
      },
    }),
);
