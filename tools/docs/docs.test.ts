import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { graphql } from 'graphql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startExample, type Example } from '../../apps/api/test/example-server.js';
import { repositoryRoot } from '../repository.js';
import { codeIn, textOf, withModule } from './pages.js';
import { serveProgram } from './serve-program.js';

const docs = readdirSync(join(repositoryRoot, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const pages = ['README.md', 'CONTRIBUTING.md', 'SECURITY.md', ...docs];
const proseOf = (page: string) => textOf(page).replace(/^```[^]*?^```/gm, '');

function blocksOf(info: string, within = pages) {
  return within.flatMap((page) =>
    codeIn(textOf(page), info).map((code, index) => ({ name: `${page} ${index + 1}`, code })),
  );
}

const runModule = (code: string) =>
  withModule(code, (file) => promisify(execFile)(process.execPath, [file], { cwd: dirname(file) }));

describe('links', () => {
  const anchorsOf = (page: string) =>
    [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title = '']) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  it.each(pages)('in %s lead somewhere', (page) => {
    const targets = [...proseOf(page).matchAll(/\]\(([^)]+)\)/g)].map(([, target = '']) => target);
    const broken = targets.filter((target) => {
      if (target.startsWith('https:')) return false;
      const [path, anchor] = target.split('#');
      const file = path ? join(dirname(page), path) : page;
      return (
        !existsSync(join(repositoryRoot, file)) || (anchor !== undefined && !anchorsOf(file).includes(anchor))
      );
    });
    expect(broken).toEqual([]);
  });

  it('reach every page from the README, by the manual’s map', () => {
    const map = 'docs/README.md';
    expect(textOf('README.md')).toContain(`](${map})`);
    expect(docs.filter((page) => page !== map && !textOf(map).includes(`](${basename(page)})`))).toEqual([]);
  });
});

describe('programs', () => {
  it.concurrent.for(blocksOf('js run'))('in $name run', async ({ code }, { expect }) => {
    expect((await runModule(code)).stderr).toBe('');
  });

  it('in the README give the API that its queries ask', async () => {
    const [program, queries] = ['js run', 'graphql'].map((info) => blocksOf(info, ['README.md'])[0]?.code);
    const check = `import { parse, validate } from 'graphql'; console.log(validate(schema, parse(${JSON.stringify(queries)})).length);`;
    expect((await runModule(`${program}\n${check}`)).stdout).toBe('0\n');
  });
});

describe('requests to the program of their own page', () => {
  it.each(blocksOf('js served'))('in $name answer as their comments say', async ({ name, code }) => {
    const { schema, models } = await serveProgram(code, { autoIndex: true });
    const contextValue = { ...models, user: { id: 'a'.repeat(24) } };
    for (const { code: source } of blocksOf('graphql served', name.split(' ', 1))) {
      const { data, errors } = await graphql({ schema, source, contextValue });
      const [given, failure] = [/^# gives (.*)/m, /^# fails with (\w+)/m].map(
        (form) => form.exec(source)?.[1],
      );
      expect(
        errors?.map((error) => error.extensions.code ?? error.message),
        source,
      ).toEqual(failure && [failure]);
      if (given) expect(Object.values(data!), source).toEqual([JSON.parse(given)]);
    }
  });
});

describe('queries', () => {
  let example: Example;
  beforeAll(async () => {
    example = await startExample({ seed: true });
  });
  afterAll(() => example.stop());

  it.each(blocksOf('graphql example'))('in $name run on the example', async ({ name, code }) => {
    const { token, id } = await example.signUp(name.replace(/\W/g, '-'));
    const { data, errors } = await example.request(code, { id }, token);
    expect(errors).toBeUndefined();
    expect(Object.values(data)).not.toContain(null);
  });
});
