import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { repositoryRoot } from '../../../../tools/repository.js';
import { fixturePath } from './read-fixture.js';

const installed = join(repositoryRoot, 'node_modules');

/** The workspace that the release scaffolded, in a temporary folder, with this checkout's build as its mongql. */
export class ReleasedWorkspace {
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), 'mongql release ')));

  constructor() {
    cpSync(fixturePath('.workspace'), this.root, { recursive: true });
    this.install();
  }

  /** Links only what the manifests ask for, so that generated code cannot come to need more. */
  private install() {
    const links = new Map<string, string>();
    for (const file of globSync('**/package.json', { cwd: this.root })) {
      const { name, dependencies, devDependencies } = JSON.parse(this.read(file));
      for (const needed of Object.keys({ ...dependencies, ...devDependencies })) {
        if (!links.has(needed)) links.set(needed, join(installed, needed));
      }
      if (file !== basename(file)) links.set(name, this.path(dirname(file)));
    }
    for (const [name, target] of links) {
      mkdirSync(dirname(this.path(`node_modules/${name}`)), { recursive: true });
      symlinkSync(target, this.path(`node_modules/${name}`), 'junction');
    }
  }

  path(file: string) {
    return join(this.root, file);
  }

  read(file: string) {
    return readFileSync(this.path(file), 'utf8');
  }

  write(file: string, text: string) {
    writeFileSync(this.path(file), text);
  }

  mongql(...args: string[]) {
    return this.run('mongql/bin/mongql.js', args);
  }

  tsc(...args: string[]) {
    return this.run('typescript/bin/tsc', args);
  }

  remove() {
    rmSync(this.root, { recursive: true, force: true });
  }

  private run(script: string, args: string[]) {
    const command = [this.path(`node_modules/${script}`), ...args];
    return new Promise<string>((resolve, reject) => {
      execFile(process.execPath, command, { cwd: this.root }, (error, stdout, stderr) => {
        if (error) reject(new Error(`${script} ${args.join(' ')} failed:\n${stdout}${stderr}`));
        else resolve(stdout);
      });
    });
  }
}
