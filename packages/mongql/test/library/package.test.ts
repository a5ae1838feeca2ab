import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { repositoryRoot } from '../../../../tools/repository.js';
import { typeSurprises, writeProject } from '../typescript/type-errors.js';

test('require and import give the class and the same names, and load nothing of Nx', async () => {
  const folder = writeProject({
    'hooks.js': `export function resolve(specifier, context, next) {
      if (/^(nx|@nx|jiti|typescript)($|\\/)/.test(specifier)) throw new Error('Loaded ' + specifier);
      return next(specifier, context);
    }`,
    'main.cjs': `require('node:module').register('./hooks.js', require('node:url').pathToFileURL(__filename));
      import('mongql').then(async ({ 'module.exports': _, ...imported }) => {
        const Mongql = require('mongql');
        const schema = require('mongoose').Schema({ name: String });
        schema.mongql = { resource: 'user' };
        console.log(JSON.stringify({
          oneClass: [Mongql.Mongql, imported.Mongql, imported.default].every((each) => each === Mongql),
          missing: Object.keys(imported).filter((name) => Mongql[name] !== imported[name]),
          query: 'getSelfUsersWhole' in (await new Mongql({ Schemas: [schema] }).generateSchema()).getQueryType().getFields(),
          tools: Object.keys(require.cache).filter((file) => /node_modules.(nx|@nx|jiti|typescript)\\W/.test(file)),
        }));
      });`,
  });
  const { stdout } = await promisify(execFile)(process.execPath, [join(folder, 'main.cjs')]);
  expect(JSON.parse(stdout)).toEqual({ oneClass: true, missing: [], query: true, tools: [] });
});

const SCHEMA = `import { Schema, model } from 'mongoose';
import Mongql from 'mongql';
const address = new Schema({ city: String }, { mongql: { type: 'Place' } });
const schema = new Schema({
  email: { type: String, required: true, mongql: { scalar: 'EmailAddress', excludePartitions: ['Others'] } },
  ages: { type: [Number], mongql: { nullable: { input: [false, true] } } },
  address,
});
schema.mongql = { resource: 'user', generate: { mutation: { create: [true, false] }, query: { self: false } } };
const User = model('User', schema);
export const email: string = new User().email;
export const api = new Mongql({ Schemas: [schema, User], authorize: ({ action }) => action === 'create' });
schema.mongql = { resorce: 'user' }; // wrong
schema.mongql = { generate: { query: { self: 'no' } } }; // wrong
new Schema<{ n: string }>({ n: { type: String, mongql: { writable: 'no' } } }); // wrong
new Mongql({ limits: { rows: '1' } }); // wrong
`;

test.each(['mongoose', 'mongoose8'])('options type-check with no cast on %s', (name) => {
  const paths = { mongoose: [join(repositoryRoot, 'node_modules', name, 'types/index.d.ts')] };
  expect(typeSurprises({ 'schema.ts': SCHEMA }, { paths, types: [] })).toEqual([]);
});
