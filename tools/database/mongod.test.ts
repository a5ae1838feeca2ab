import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import mongoose from 'mongoose';
import { describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { findMongod, fromCondaForge } from './find-mongod.js';
import { startMongod } from './mongod.js';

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
  await first.stop();

  const second = await startMongod({ dataDirectory });
  onTestFinished(second.stop);
  const note = await using(second.uri('kept'), (database) => database.collection('notes').findOne());
  expect(note).toMatchObject({ text: 'still here' });
});

test('a binary that does not run is passed over', async () => {
  const real = await findMongod();
  const broken = { name: 'broken', locate: () => join(tmpdir(), 'no-such-mongod') };
  expect(await findMongod([broken, { name: 'real', locate: () => real }])).toBe(real);
});

test('with no binary to be had, the error gives each reason and what to install', async () => {
  const search = findMongod([{ name: 'the wheel', locate: () => Promise.reject(new Error('no pip')) }]);
  await expect(search).rejects.toThrow(/the wheel: no pip\nInstall MongoDB 6\.0 or later/);
});

describe('conda-forge', () => {
  /** Puts first on the PATH a micromamba that writes its arguments as the mongod, and ends with `code`. */
  async function withMicromamba(code: number) {
    const folder = await mkdtemp(join(tmpdir(), 'mongql conda '));
    const script = `#!/bin/sh
      for arg; do [ "$last" = --prefix ] && prefix=$arg; last=$arg; done
      mkdir -p "$prefix/bin" && echo "$@" > "$prefix/bin/mongod"
      exit ${code}`;
    await writeFile(join(folder, 'micromamba'), script, { mode: 0o755 });
    vi.stubEnv('PATH', `${folder}${delimiter}${process.env.PATH}`);
    onTestFinished(async () => {
      vi.unstubAllEnvs();
      await rm(folder, { recursive: true });
    });
    return join(folder, 'cache');
  }

  test('two fetches at once leave one environment, which then needs no micromamba', async () => {
    const cache = await withMicromamba(0);
    const binary = join(cache, 'conda-forge/bin/mongod');
    expect(await Promise.all([fromCondaForge(cache), fromCondaForge(cache)])).toEqual([binary, binary]);
    expect(await readdir(cache)).toEqual(['conda-forge']);
    expect(await readFile(binary, 'utf8')).toMatch(/--override-channels --channel conda-forge .*==6\.0\./);

    vi.stubEnv('PATH', '');
    expect(await fromCondaForge(cache)).toBe(binary);
    await expect(fromCondaForge(join(cache, 'other'))).rejects.toThrow('micromamba is not on the PATH');
  });

  test('a fetch that fails halfway leaves nothing behind', async () => {
    const cache = await withMicromamba(1);
    await expect(fromCondaForge(cache)).rejects.toThrow('micromamba create');
    expect(await readdir(cache)).toEqual([]);
  });
});
