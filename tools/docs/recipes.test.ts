import { graphql } from 'graphql';
import { expect, it } from 'vitest';
import { codeIn, textOf } from './pages.js';
import { serveProgram } from './serve-program.js';

const [opening = '', ...sections] = textOf('docs/roles.md').split(/^### /m);
const recipes = new Map(sections.map((text) => [text.split('\n')[0], codeIn(text, 'js recipe').join('\n')]));

/** Serves a recipe, with a user for each set of stored paths. Each gives a request's value, or its error's code. */
async function serveRecipe<Name extends string>(title: string, people: Record<Name, object>) {
  const code = [...codeIn(opening, 'js recipe'), recipes.get(title)].join('\n');
  const { schema, models } = await serveProgram(code, { autoIndex: false });
  const personOf = (id: string) =>
    Object.assign(
      async (source: string) => {
        // As the guide's viewer.ts does, on each request.
        const user = await models.User!.findById(id).lean();
        const { data, errors } = await graphql({ schema, source, contextValue: { ...models, user } });
        if (errors) return errors[0]!.extensions.code ?? errors[0]!.message;
        return JSON.parse(JSON.stringify(Object.values(data!)[0]));
      },
      { key: `{ id: "${id}" }` },
    );
  const served = {} as Record<Name, ReturnType<typeof personOf>>;
  for (const name of Object.keys(people) as Name[])
    served[name] = personOf(String((await models.User!.create({ name, ...people[name] }))._id));
  return served;
}

const DONE = { id: expect.any(String) };
const keyOf = ({ id }: { id: string }) => `{ id: "${id}" }`;
const create = (noun: string, data: string) => `mutation { ${noun}Create(data: { ${data} }) { id } }`;
const update = (noun: string, by: string, data: string) =>
  `mutation { ${noun}Update(by: ${by}, data: { ${data} }) { id } }`;
const remove = (noun: string, by: string) => `mutation { ${noun}Delete(by: ${by}) { id } }`;
const read = (noun: string, by: string, fields = 'id') => `{ ${noun}(by: ${by}) { ${fields} } }`;

it('has a test below for each recipe', () => {
  expect(recipes.size).toBe(5);
});

it('An admin', async ({ task }) => {
  const { boss, ann, bob } = await serveRecipe(task.name, { boss: { role: 'admin' }, ann: {}, bob: {} });
  const order = keyOf(await ann(create('order', 'item: "Lamp"')));
  expect(await boss(update('order', order, 'risk: 3'))).toEqual(DONE);
  expect(await boss(read('order', order, 'item risk'))).toEqual({ item: 'Lamp', risk: 3 });
  expect(await ann(read('order', order, 'item risk'))).toEqual({ item: 'Lamp', risk: null });
  expect(await ann(update('order', order, 'risk: 0'))).toBe('FORBIDDEN');
  expect(await bob(read('order', order))).toBeNull();
  expect(await bob(remove('order', order))).toBe('NOT_FOUND');

  expect(await bob(update('user', bob.key, 'role: "admin"'))).toBe('FORBIDDEN');
  expect(await bob(create('user', 'role: "admin"'))).toBe('FORBIDDEN');
  expect(await boss(update('user', bob.key, 'role: "admin"'))).toEqual(DONE);
  expect(await bob(remove('order', order))).toEqual(DONE);
});

it('A shared document', async ({ task }) => {
  const { owner, editor, guest, other } = await serveRecipe(task.name, {
    owner: {},
    editor: {},
    guest: {},
    other: {},
  });
  const page = keyOf(await owner(create('page', `editors: [${editor.key}], guests: [${guest.key}]`)));
  expect(await editor(update('page', page, 'text: "Edited"'))).toEqual(DONE);
  expect(await guest(read('page', page, 'text'))).toEqual({ text: 'Edited' });
  expect(await guest(update('page', page, 'text: "Mine"'))).toBe('FORBIDDEN');
  expect(await other(read('page', page))).toBeNull();
  expect(await editor(remove('page', page))).toBe('FORBIDDEN');
  for (const list of ['editors', 'guests'])
    expect(await editor(update('page', page, `${list}: [${editor.key}, ${other.key}]`))).toBe('FORBIDDEN');

  expect(await owner(update('page', page, 'editors: []'))).toEqual(DONE);
  expect(await editor(update('page', page, 'text: "Late"'))).toBe('NOT_FOUND');
});

it('Teams with memberships', async ({ task }) => {
  const { lead, member, other } = await serveRecipe(task.name, { lead: {}, member: {}, other: {} });
  const team = keyOf(await lead(create('team', 'name: "Core"')));
  const membership = keyOf(await lead(create('membership', `team: ${team}, user: ${member.key}`)));
  const project = keyOf(await member(create('project', `team: ${team}`)));
  expect(await member(update('project', project, 'title: "Launch"'))).toEqual(DONE);
  expect(await lead(read('project', project, 'title'))).toEqual({ title: 'Launch' });
  expect(await member(remove('project', project))).toBe('FORBIDDEN');
  expect(await member(update('team', team, 'name: "Mine"'))).toBe('FORBIDDEN');
  expect(await member(create('membership', `team: ${team}, user: ${other.key}`))).toBe('FORBIDDEN');

  expect(await other(read('project', project))).toBeNull();
  // To an outsider, the team is as good as missing.
  expect(await other(create('membership', `team: ${team}`))).toBe('BAD_USER_INPUT');
  expect(await other(create('project', `team: ${team}`))).toBe('BAD_USER_INPUT');

  expect(await member(remove('membership', membership))).toEqual(DONE);
  expect(await member(read('project', project))).toBeNull();
  expect(await lead(remove('project', project))).toEqual(DONE);
});

it('A tenant', async ({ task }) => {
  const { ann, bob, rival, loner } = await serveRecipe(task.name, {
    ann: { tenant: 'acme' },
    bob: { tenant: 'acme' },
    rival: { tenant: 'zenith' },
    loner: {},
    drifter: {},
  });
  const invoice = keyOf(await ann(create('invoice', 'tenant: "acme"')));
  expect(await bob(update('invoice', invoice, 'total: 5'))).toEqual(DONE);
  expect(await bob(update('invoice', invoice, 'tenant: "zenith"'))).toBe('FORBIDDEN');
  expect(await rival(create('invoice', 'tenant: "acme"'))).toBe('FORBIDDEN');
  expect(await rival(read('invoice', invoice))).toBeNull();
  expect(await rival(remove('invoice', invoice))).toBe('NOT_FOUND');
  expect(await rival(update('user', rival.key, 'tenant: "acme"'))).toMatch(/"tenant" is not defined/);

  const users = '{ users { nodes { name } } }';
  expect(await ann(users)).toEqual({ nodes: [{ name: 'ann' }, { name: 'bob' }] });
  expect(await ann(update('user', bob.key, 'name: "Bobby"'))).toBe('FORBIDDEN');
  expect(await loner(users)).toEqual({ nodes: [{ name: 'loner' }] });
});

it('Handing over', async ({ task }) => {
  const { founder, heir } = await serveRecipe(task.name, { founder: {}, heir: {} });
  const board = keyOf(await founder(create('board', 'title: "Plans"')));
  const handOver = update('board', board, `user: ${heir.key}`);
  expect(await heir(handOver)).toBe('NOT_FOUND');
  expect(await founder(handOver)).toEqual(DONE);
  expect(await founder(read('board', board))).toBeNull();
  expect(await heir(read('board', board, 'user { name }'))).toEqual({ user: { name: 'heir' } });
});
