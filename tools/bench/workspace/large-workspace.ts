import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runCli } from '../../../packages/mongql/src/cli/run-cli.js';
import { kebabCase } from '../../../packages/mongql/src/naming/words.js';
import { UserWorkspace } from '../../e2e/user-workspace.js';
import { repositoryRoot } from '../../repository.js';
import { nameAt, pathsAt, type Paths } from '../generation/resources.js';

export const APP = 'apps/api';

const NX = { defaultBase: 'main', analytics: false, neverConnectToCloud: true, cacheDirectory: '.nx/cache' };

export function resourceFolder(index: number): string {
  return `packages/resources/${kebabCase(nameAt(index))}`;
}

/** An Nx workspace of many resources and one app, with the package packed and installed as a user has it. */
export class LargeWorkspace extends UserWorkspace {
  constructor(
    root: string,
    readonly resources: number,
  ) {
    super(root);
  }

  async create(): Promise<void> {
    const manifest = JSON.parse(readFileSync(join(repositoryRoot, 'package.json'), 'utf8')) as {
      version: string;
      devDependencies: Record<string, string>;
    };
    await new UserWorkspace(repositoryRoot).run(
      `npm pack --ignore-scripts --pack-destination "${this.root}"`,
    );
    cpSync(join(import.meta.dirname, 'no-op-plugin'), join(this.root, 'no-op-plugin'), { recursive: true });
    this.write({
      'package.json': {
        name: '@bench/source',
        private: true,
        workspaces: ['packages/*'],
        dependencies: { mongql: `file:mongql-${manifest.version}.tgz` },
        devDependencies: { nx: manifest.devDependencies.nx, 'no-op-plugin': 'file:no-op-plugin' },
      },
      '.npmrc': 'install-links=true\n',
      '.gitignore': 'node_modules\n.nx\n/no-op-plugin\n*.tgz\n',
    });
    this.usePlugin('mongql/plugin');
    await this.scaffold('init');
    await this.run('npm install');
    for (let index = 0; index < this.resources; index++) {
      await this.scaffold('resource', nameAt(index));
      this.writeSchema(index, {});
    }
    await this.scaffold('app', 'api');
    await this.run('npm install');
    await this.commit();
  }

  /** One plugin at a time, so that the baseline does not pay for mongql's. */
  usePlugin(plugin: string): void {
    this.write({ 'nx.json': { ...NX, plugins: [plugin] } });
  }

  writeSchema(index: number, morePaths: Paths): void {
    const paths = JSON.stringify({ ...pathsAt(index), ...morePaths }, null, 2);
    const file = `${resourceFolder(index)}/src/${kebabCase(nameAt(index))}.schema.ts`;
    this.write({ [file]: `import { Schema } from 'mongoose';\n\nexport default new Schema(${paths});\n` });
  }

  /** Removes all that an earlier run left: caches and generated files. */
  makeCold(): void {
    const projects = [APP, ...Array.from({ length: this.resources }, (_, index) => resourceFolder(index))];
    for (const folder of ['.nx', 'node_modules/.cache', ...projects.map((root) => `${root}/src/generated`)])
      rmSync(join(this.root, folder), { recursive: true, force: true });
  }

  /** In this process: one for each resource would take minutes. */
  private async scaffold(...args: string[]): Promise<void> {
    const code = await runCli([...args, '--skip-install', '--skip-format'], {
      cwd: this.root,
      out: () => undefined,
      progress: () => undefined,
      error: (line) => console.error(line),
      interrupted: () => Promise.resolve(),
    });
    if (code !== 0) throw new Error(`mongql ${args.join(' ')} failed.`);
  }
}
