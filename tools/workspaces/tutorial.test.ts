import { copyFileSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import mongoose from 'mongoose';
import { afterAll, expect, inject, test } from 'vitest';
import { codesOf } from '../../apps/api/test/http-client.js';
import { repositoryMongod } from '../database/find-mongod.js';
import { UserWorkspace } from '../e2e/user-workspace.js';
import { TutorialReader } from './tutorial-reader.js';
import { tutorialSteps } from './tutorial-steps.js';

const workspace = new UserWorkspace(realpathSync(mkdtempSync(join(tmpdir(), 'mongql-tutorial-'))));
afterAll(() => rmSync(workspace.root, { recursive: true, force: true }));

/** People copy the tutorial's rules, so these try more than the page does. */
async function expectClosedTeams(reader: TutorialReader) {
  const value = async (query: string, viewer: string) => {
    const { data, errors } = await reader.request(query, viewer);
    expect(errors, query).toBeUndefined();
    return data[Object.keys(data)[0]!];
  };
  await reader.request('mutation { eve: signUp(username: "eve", password: "Secret789") }');
  const team = `{ id: "${(await value('{ team(by: { slug: "rockets" }) { id } }', 'ann')).id}" }`;
  const task = `{ id: "${(await value('{ tasks { nodes { id } } }', 'bob')).nodes[0].id}" }`;
  const membership = `{ id: "${(await value('{ memberships { nodes { id } } }', 'bob')).nodes[0].id}" }`;
  await value('mutation { teamCreate(data: { slug: "own" }) { id } }', 'bob');

  const invalid = 'GRAPHQL_VALIDATION_FAILED';
  for (const [viewer, mutation, code] of [
    ['eve', `membershipCreate(data: { team: ${team} })`, 'BAD_USER_INPUT'],
    ['eve', `taskCreate(data: { title: "Mine", team: ${team} })`, 'BAD_USER_INPUT'],
    ['eve', `taskUpdate(by: ${task}, data: { done: true })`, 'NOT_FOUND'],
    ['eve', 'userUpdate(by: { username: "ann" }, data: { password: "Taken123" })', 'NOT_FOUND'],
    ['bob', `membershipCreate(data: { team: ${team}, user: { username: "eve" } })`, 'FORBIDDEN'],
    ['bob', `membershipUpdate(by: ${membership}, data: { user: { username: "eve" } })`, invalid],
    ['bob', `teamUpdate(by: ${team}, data: { user: { username: "bob" } })`, invalid],
    ['bob', `teamDelete(by: ${team})`, 'FORBIDDEN'],
    ['bob', `taskUpdate(by: ${task}, data: { team: { slug: "own" } })`, invalid],
    ['bob', `taskDelete(by: ${task})`, 'FORBIDDEN'],
  ]) {
    expect
      .soft(codesOf(await reader.request(`mutation { ${mutation} { id } }`, viewer)), mutation)
      .toEqual([code]);
  }

  await value(`mutation { membershipDelete(by: ${membership}) { id } }`, 'bob');
  for (const outsider of ['eve', 'bob'])
    expect(await value('{ tasks { totalCount } }', outsider)).toEqual({ totalCount: 0 });
}

async function expectHashedPasswords(reader: TutorialReader) {
  await reader.request('mutation { meUpdate(data: { password: "Newer123" }) { id } }', 'ann');
  const signIn = async (password: string) =>
    codesOf(await reader.request(`mutation { signIn(username: "ann", password: "${password}") }`));
  expect([await signIn('Secret123'), await signIn('Newer123')]).toEqual([['UNAUTHENTICATED'], undefined]);

  const uri = /Database (mongodb:\S+)/.exec(reader.terminals[0]!.output)![1]!;
  const connection = await mongoose.createConnection(uri).asPromise();
  const stored = await connection.collection('users').distinct('password');
  await connection.close();
  expect(stored).toEqual(Array(3).fill(expect.stringMatching(/^\$argon2id\$/)));
}

test('the tutorial works as written, and its app keeps strangers out', async () => {
  copyFileSync(inject('tarball'), join(workspace.root, basename(inject('tarball'))));
  const reader = new TutorialReader(workspace, { MONGOMS_SYSTEM_BINARY: await repositoryMongod() });
  for (const step of tutorialSteps()) await reader.follow(step);

  await Promise.all([
    expectClosedTeams(reader).then(() => expectHashedPasswords(reader)),
    workspace.run('npx tsc --project apps/api'),
  ]);
});
