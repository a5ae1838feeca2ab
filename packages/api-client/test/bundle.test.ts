import { build } from 'esbuild';
import { print } from 'graphql';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { FrontPage, GetAllMixedPostsCount } from '../src/index.js';

it.each([
  ['GetAllMixedPostsCount', GetAllMixedPostsCount, ['GetAllMixedPostsCount']],
  ['FrontPage', FrontPage, ['MixedPostObjectTeaserFragment', 'FrontPage']],
])('bundles %s for a browser with nothing that it does not need', async (name, document, expected) => {
  const { outputFiles } = await build({
    stdin: { contents: `export { ${name} } from '@mongql/api-client';`, resolveDir: import.meta.dirname },
    bundle: true,
    minify: true,
    platform: 'browser',
    globalName: 'client',
    write: false,
  });
  const code = outputFiles[0]!.text;
  const definitions = [...code.matchAll(/["'](?:query|mutation|fragment) ([A-Z]\w+)/g)].map(
    ([, found]) => found,
  );
  expect(definitions).toEqual(expected);
  // A bare context has nothing of Node: no `process`, `require` or `Buffer`.
  const bundled = JSON.parse(runInNewContext(`${code}; JSON.stringify(client.${name})`));
  expect(print(bundled)).toBe(print(document));
});
