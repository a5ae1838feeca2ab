import { readdirSync } from 'node:fs';
import { buildSchema, findBreakingChanges, findDangerousChanges, print } from 'graphql';
import { describe, expect, test } from 'vitest';
import { Mongql } from '../../src/index.js';
import { fixturePath, readFixture } from './read-fixture.js';
import { SDL_CASES } from './sdl-cases.js';

test('each kept SDL has its case', () => {
  const files = Object.keys(SDL_CASES).map((name) => `${name}.graphql`);
  expect(readdirSync(fixturePath('sdl')).sort()).toEqual(files.sort());
});

describe.each(Object.entries(SDL_CASES))('%s', (name, options) => {
  const released = readFixture(`sdl/${name}.graphql`);

  test('gives the SDL that the release gave', () => {
    const { DocumentNode } = new Mongql(options()).generateSync().TransformedTypedefs;
    expect(`${print(DocumentNode)}\n`).toBe(released);
  });

  test('serves that SDL, and no more', async () => {
    const [before, now] = [buildSchema(released), await new Mongql(options()).generateSchema()];
    // Whatever was added is a breaking change on the way back.
    const changes = [findBreakingChanges, findDangerousChanges].flatMap((find) => [
      ...find(before, now),
      ...find(now, before),
    ]);
    expect(changes).toEqual([]);
  });
});
