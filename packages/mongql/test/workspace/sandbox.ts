import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import mongoose from 'mongoose';
import { onTestFinished } from 'vitest';
import { runCli } from '../../src/cli/run-cli.js';

const installed = fileURLToPath(new URL('../../../../node_modules', import.meta.url));
const SCAFFOLDING = ['init', 'resource', 'adopt', 'app', 'client', 'remove'];

type Files = Record<string, string | Uint8Array | object>;

export const PACKAGES = { 'package.json': { name: '@acme/source', workspaces: ['packages/*', 'apps/*'] } };
export const PATHS = {
  'package.json': { name: '@acme/source' },
  'tsconfig.base.json': { compilerOptions: { strict: true, paths: {} } },
};

/** A workspace in a temporary folder whose name has a space, driven through the CLI in this process. */
export class Sandbox {
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), 'mongql test ')));

  constructor(files: Files = PACKAGES) {
    this.write(files);
    this.link('mongoose', 'mongql', 'graphql');
    onTestFinished(() => {
      rmSync(this.root, { recursive: true, force: true });
      mongoose.deleteModel(/./);
    });
  }

  /** Makes packages of this repository available, in place of an install. */
  link(...names: string[]) {
    for (const name of names) {
      mkdirSync(dirname(this.path(`node_modules/${name}`)), { recursive: true });
      symlinkSync(join(installed, name), this.path(`node_modules/${name}`), 'junction');
    }
  }

  path(file: string) {
    return join(this.root, file);
  }

  write(files: Files) {
    for (const [file, content] of Object.entries(files)) {
      const isText = typeof content === 'string' || content instanceof Uint8Array;
      mkdirSync(dirname(this.path(file)), { recursive: true });
      writeFileSync(this.path(file), isText ? content : `${JSON.stringify(content, null, 2)}\n`);
    }
  }

  read(file: string) {
    return readFileSync(this.path(file), 'utf8');
  }

  json(file: string) {
    return JSON.parse(this.read(file));
  }

  has(file: string) {
    return existsSync(this.path(file));
  }

  replace(file: string, text: string, replacement: string) {
    if (!this.read(file).includes(text)) throw new Error(`${file} lacks ${text}`);
    this.write({ [file]: this.read(file).replace(text, () => replacement) });
  }

  /** The text of every file, by path. */
  snapshot(folder = '.'): Record<string, string> {
    const entries = readdirSync(this.path(folder), { withFileTypes: true })
      .filter(({ name }) => name !== 'node_modules' && name !== '.git')
      .flatMap((entry) => {
        const path = join(folder, entry.name);
        return entry.isDirectory() ? Object.entries(this.snapshot(path)) : [[path, this.read(path)]];
      });
    return Object.fromEntries(entries);
  }

  start(args: string[], interrupted: Promise<unknown> = Promise.resolve()) {
    const lines: string[] = [];
    // Each command is a process of its own for users.
    mongoose.deleteModel(/./);
    const flags = SCAFFOLDING.includes(args[0] ?? '') ? ['--skip-install'] : [];
    const exit = runCli([...args, ...flags], {
      cwd: this.root,
      out: (line) => lines.push(line),
      error: (line) => lines.push(line),
      progress: () => undefined,
      interrupted: () => interrupted,
    });
    return { lines, exit };
  }

  async run(...args: string[]) {
    const { lines, exit } = this.start(args);
    return { code: await exit, output: lines.join('\n') };
  }

  async succeeds(...args: string[]) {
    const { code, output } = await this.run(...args);
    if (code !== 0) throw new Error(`mongql ${args.join(' ')} failed:\n${output}`);
    return output;
  }

  async fails(...args: string[]) {
    const { code, output } = await this.run(...args);
    if (code !== 1) throw new Error(`mongql ${args.join(' ')} gave ${code}:\n${output}`);
    return output;
  }

  git(...args: string[]) {
    const identity = [
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.com',
      '-c',
      'commit.gpgsign=false',
    ];
    return execFileSync('git', [...identity, ...args], { cwd: this.root, encoding: 'utf8', stdio: 'pipe' });
  }

  commit(ignored = '') {
    if (!this.has('.git')) {
      this.git('init', '--initial-branch=main');
      this.write({ '.gitignore': `node_modules\n${ignored}` });
    }
    this.git('add', '--all');
    this.git('commit', '--message=change');
  }
}

export const USER = 'packages/resources/user/src';
export const POST = 'packages/resources/post/src';
export const API = 'apps/api/src';

/** Users and posts, which refer to each other, and an app over both. Nothing is generated yet. */
export async function blog(files: Files = PACKAGES) {
  const box = new Sandbox(files);
  await box.succeeds('init');
  await box.succeeds('resource', 'user', '--fields', 'name:string! pinned:ref(Post)');
  await box.succeeds('resource', 'post', '--fields', 'title:string! body');
  await box.succeeds('app', 'api');
  return box;
}
