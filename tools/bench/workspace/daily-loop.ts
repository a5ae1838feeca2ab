import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { repositoryMongod } from '../../database/find-mongod.js';
import { environment } from '../../e2e/user-workspace.js';
import { nameAt } from '../generation/resources.js';
import type { LargeWorkspace } from './large-workspace.js';

const EDITED = 1;
const MOST_MS = 300_000;
// Nobody saves again the moment that a server is up.
const BETWEEN_EDITS_MS = 2000;

/** The seconds from each edit of a schema until the running API has the new field, on the loop's own database. */
export async function timeDailyLoop(workspace: LargeWorkspace, edits: number): Promise<number[]> {
  const settings = { HOST: '', PORT: '0', MONGODB_URI: '', MONGOMS_SYSTEM_BINARY: await repositoryMongod() };
  const child = spawn('node_modules/.bin/nx', ['run', 'api:dev'], {
    cwd: workspace.root,
    env: { ...environment, ...settings },
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: MOST_MS,
  });
  const closed = once(child, 'close');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextServer = async (): Promise<string> => {
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const url = /Serving (http\S+)/.exec(line.value)?.[1];
      if (url) return url;
    }
    throw new Error('nx run api:dev ended.');
  };
  try {
    const url = await nextServer();
    const seconds: number[] = [];
    while (seconds.length < edits) {
      await delay(BETWEEN_EDITS_MS);
      const path = `addedByEdit${seconds.length}`;
      const start = performance.now();
      workspace.writeSchema(EDITED, { [path]: { type: 'String' } });
      await nextServer();
      const query = `{ __type(name: "Self${nameAt(EDITED)}Object") { fields { name } } }`;
      const answer = await (await fetch(`${url}?query=${encodeURIComponent(query)}`)).text();
      if (!answer.includes(path)) throw new Error(`An edit was not served: ${answer}`);
      seconds.push((performance.now() - start) / 1000);
    }
    return seconds;
  } finally {
    child.kill();
    await closed;
  }
}
