import { rmSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { API, blog, PATHS, POST, USER } from './sandbox.js';

const schema = `${POST}/post.schema.ts`;

async function generated(ignored = '') {
  const box = await blog(PATHS);
  await box.succeeds('generate');
  box.commit(ignored);
  return box;
}

describe('staleness', () => {
  test('an edited source fails with a diff and the command, and nothing is written', async () => {
    const box = await generated();
    box.replace(schema, 'body:', 'summary:');
    const before = box.snapshot();
    const output = await box.fails('check');
    expect(output).toContain('-  body: String');
    expect(output).toContain('+  summary: String');
    expect(output).toContain('Run: npx mongql generate post');
    expect(output).toContain('error: post, api failed.');
    expect(box.snapshot()).toEqual(before);
  });

  test('edited, missing and left-over output fails, and generating mends it', async () => {
    const box = await generated();
    box.write({ [`${USER}/generated/old.ts`]: box.read(`${USER}/generated/index.ts`) });
    box.write({ [`${USER}/generated/index.ts`]: 'export {};\n' });
    rmSync(box.path(`${USER}/generated/types.ts`));
    const output = await box.fails('check');
    expect(output).toContain('-export {};');
    expect(output).toContain('types.ts is missing');
    expect(output).toContain('old.ts is no longer generated');
    await box.succeeds('generate');
    expect(box.git('status', '--porcelain')).toBe('');
  });

  test('a checkout with CRLF line ends passes', async () => {
    const box = await generated();
    box.write({ [`${POST}/post.graphql`]: '"""\nTwo\nlines\n"""\ntype Stats {\n  n: Int\n}\n' });
    await box.succeeds('generate');
    for (const [file, text] of Object.entries(box.snapshot()))
      box.write({ [file]: text.replaceAll('\n', '\r\n') });
    await box.succeeds('check');
  });

  test('a missing folder passes only where git ignores it', async () => {
    const box = await generated(`${POST}/generated/`);
    rmSync(box.path(`${POST}/generated`), { recursive: true });
    await box.succeeds('check');
    rmSync(box.path(`${USER}/generated`), { recursive: true });
    expect(await box.fails('check')).toContain('error: user failed.');
  });

  test('--strict fails on a warning', async () => {
    const box = await generated();
    box.replace(schema, 'body:', 'apiToken:');
    await box.succeeds('generate');
    expect(await box.succeeds('check')).toContain('warning: Post, apiToken');
    expect(await box.fails('check', '--strict')).toContain('--strict allows no warnings');
  });
});

describe('breaking changes', () => {
  test.each([
    ['committed', ''],
    ['ignored', 'generated/'],
  ])('are listed where generated folders are %s', async (_, ignored) => {
    const box = await generated(ignored);
    box.replace(schema, 'body:', 'extra: Number, body:');
    await box.succeeds('generate');
    expect(await box.succeeds('check', '--base', 'main')).toContain('no breaking change since main');
    box.replace(schema, 'body:', 'summary:');
    await box.succeeds('generate');
    expect(await box.fails('check', '--base', 'main')).toContain('- SelfPostObject.body was removed.');
    await box.succeeds('check');
  });

  test('NX_BASE is the default base', async () => {
    const box = await generated();
    box.replace(schema, 'body:', 'summary:');
    await box.succeeds('generate');
    vi.stubEnv('NX_BASE', 'main');
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await box.fails('check')).toContain('api breaks the API of main');
  });

  test('what the base gained after the branch left it is no removal', async () => {
    const box = await generated();
    box.git('branch', 'feature');
    box.replace(schema, 'body:', 'extra: Number, body:');
    await box.succeeds('generate');
    box.commit();
    box.git('checkout', 'feature');
    await box.succeeds('check', '--base', 'main');
  });

  test('a new app breaks nothing, and a moved one is still compared', async () => {
    const box = await generated();
    await box.succeeds('app', 'admin');
    box.git('mv', API.replace('/src', ''), 'apps/moved');
    box.replace(schema, 'body:', 'summary:');
    await box.succeeds('generate');
    expect(await box.fails('check', '--base', 'main')).toContain('error: api failed.');
  });

  test('a resource that no app serves is compared by itself', async () => {
    const box = await generated();
    await box.succeeds('resource', 'note', '--fields', 'text:string about:ref(Post)', '--skip-install');
    await box.succeeds('generate');
    box.commit();
    rmSync(box.path(API.replace('/src', '')), { recursive: true });
    box.replace('packages/resources/note/src/note.schema.ts', 'text:', 'more: Number, text:');
    await box.succeeds('generate');
    await box.succeeds('check', '--base', 'main');
    box.replace(schema, 'body:', 'summary:');
    await box.succeeds('generate');
    expect(await box.fails('check', '--base', 'main')).toContain('post breaks the API of main');
  });

  test.each(['nowhere', '--all'])('the unknown base %s fails', async (base) => {
    const box = await generated();
    expect(await box.fails('check', `--base=${base}`)).toContain(`git does not know the base "${base}"`);
  });
});
