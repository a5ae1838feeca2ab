import { join, resolve } from 'node:path';
// The build, which the example's own code runs on too.
import { develop } from '../packages/mongql/dist/workspace/dev/develop.js';
import { stopRequest } from '../packages/mongql/dist/workspace/processes/stop-request.js';
import { repositoryMongod } from './database/find-mongod.js';
import { repositoryRoot } from './repository.js';

let hasSuggested = false;

function out(line: string): void {
  console.log(line);
  const url = /^Serving (\S+)$/.exec(line)?.[1];
  if (!url || hasSuggested) return;
  hasSuggested = true;
  const body = JSON.stringify({ query: '{ getMixedPostsWhole { title author { name } } }' });
  console.log(
    `\nOpen that address for GraphiQL, or try:\n  curl ${url} -H 'content-type: application/json' -d '${body}'`,
  );
}

async function seedWhenEmpty(uri: string): Promise<void> {
  // Loaded only now, because it imports what has just been generated.
  const { seed } = await import('../apps/api/src/seed.js');
  if (await seed(uri)) console.log('Seeded it with a small blog.');
}

try {
  await develop({
    root: resolve(repositoryRoot),
    app: 'api',
    reporter: { out, error: (line) => console.error(line), progress: () => undefined },
    stopped: stopRequest(),
    local: {
      binary: repositoryMongod,
      dataDirectory: join(repositoryRoot, '.data', 'mongodb'),
      seed: seedWhenEmpty,
    },
  });
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
// A schema file may have left a timer or a socket open.
process.exit();
