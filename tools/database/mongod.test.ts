import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import mongoose from 'mongoose';
import { afterEach, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { fromCondaForge } from '../../packages/mongql/src/workspace/database/fetch-mongod.js';
import { findMongod } from '../../packages/mongql/src/workspace/database/find-mongod.js';
import { repositoryMongod } from './find-mongod.js';
import { startMongod } from './mongod.js';

afterEach(() => void vi.unstubAllEnvs());

async function using<Result>(uri: string, work: (database: mongoose.mongo.Db) => Promise<Result>) {
  const client = await mongoose.mongo.MongoClient.connect(uri);
  try {
    return await work(client.db());
  } finally {
    await client.close();
  }
}

test('the shared servers are a replica set and a standalone one', async () => {
  const hello = (uri: string) => using(uri, (database) => database.command({ hello: 1 }));
  expect(await hello(inject('replicaSetUri'))).toMatchObject({ setName: 'mongql', isWritablePrimary: true });
  expect(await hello(inject('standaloneUri'))).not.toHaveProperty('setName');
});

test('kept data is served again, on another port too', async () => {
  const dataDirectory = await mkdtemp(join(tmpdir(), 'mongql kept '));
  onTestFinished(() => rm(dataDirectory, { recursive: true }));
  const first = await startMongod({ dataDirectory });
  await using(first.uri('kept'), (database) =>
    database.collection('notes').insertOne({ text: 'still here' }),
  );
  await expect(startMongod({ dataDirectory })).rejects.toThrow(`Another mongod is using ${dataDirectory}.`);
  await first.stop();

  const second = await startMongod({ dataDirectory });
  onTestFinished(second.stop);
  const note = await using(second.uri('kept'), (database) => database.collection('notes').findOne());
  expect(note).toMatchObject({ text: 'still here' });
});

test('a binary that does not run is passed over, unless it is the one that was named', async () => {
  const real = await repositoryMongod();
  const missing = join(tmpdir(), 'no-such-mongod');
  const sources = [missing, real].map((path) => ({ name: path, locate: () => path }));
  vi.stubEnv('MONGOMS_SYSTEM_BINARY', '');
  expect(await findMongod(sources)).toBe(real);
  vi.stubEnv('MONGOMS_SYSTEM_BINARY', missing);
  await expect(findMongod(sources)).rejects.toThrow(/MONGOMS_SYSTEM_BINARY: .*no-such-mongod ENOENT/);
});

test('with no binary to be had, the error gives each reason and what to install', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'mongql old '));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'mongod'), '#!/bin/sh\necho db version v4.4.29', { mode: 0o755 });
  vi.stubEnv('MONGOMS_SYSTEM_BINARY', '');
  const search = findMongod([
    { name: 'the PATH', locate: () => join(folder, 'mongod') },
    { name: 'the wheel', locate: () => Promise.reject(new Error('no pip')) },
  ]);
  await expect(search).rejects.toThrow(
    /MongoDB 4, which is too old\n {2}the wheel: no pip\nInstall MongoDB 6\.0/,
  );
});

describe('conda-forge', () => {
  const fetch = (cache: string) => fromCondaForge({ version: '6.0.16', cache, tell: () => undefined });

  /** Puts first on the PATH a micromamba that writes its arguments as the mongod, and ends with `code`. */
  async function withMicromamba(code: number) {
    const folder = await mkdtemp(join(tmpdir(), 'mongql conda '));
    const script = `#!/bin/sh
      for arg; do [ "$last" = --prefix ] && prefix=$arg; last=$arg; done
      mkdir -p "$prefix/bin" && echo "$@" > "$prefix/bin/mongod"
      exit ${code}`;
    await writeFile(join(folder, 'micromamba'), script, { mode: 0o755 });
    vi.stubEnv('PATH', `${folder}${delimiter}${process.env.PATH}`);
    onTestFinished(() => rm(folder, { recursive: true }));
    return join(folder, 'cache');
  }

  test('two fetches at once leave one environment, which then needs no micromamba', async () => {
    const cache = await withMicromamba(0);
    const binary = join(cache, 'conda-forge/bin/mongod');
    expect(await Promise.all([fetch(cache), fetch(cache)])).toEqual([binary, binary]);
    expect(await readdir(cache)).toEqual(['conda-forge']);
    expect(await readFile(binary, 'utf8')).toMatch(/--override-channels --channel conda-forge .*==6\.0\./);

    vi.stubEnv('PATH', '');
    expect(await fetch(cache)).toBe(binary);
    await expect(fetch(join(cache, 'other'))).rejects.toThrow('micromamba is not on the PATH');
  });

  test('a fetch that fails halfway leaves nothing behind', async () => {
    const cache = await withMicromamba(1);
    await expect(fetch(cache)).rejects.toThrow('micromamba create');
    expect(await readdir(cache)).toEqual([]);
  });
});
