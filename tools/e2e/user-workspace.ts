import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface Outcome {
  readonly code: number | null;
  readonly output: string;
}

// What `npm run`, or an Nx task around it, tells its children about this repository.
const INHERITED =
  /^(NX_|TURBO_|GIT_DIR|GIT_INDEX_FILE|GITHUB_|npm_(package|execpath|config_user_agent|lifecycle|config_local_prefix)|INIT_CWD|NODE_PATH|NODE_ENV|FORCE_COLOR)/;

export const environment: NodeJS.ProcessEnv = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name))),
  PATH: process.env.PATH?.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
  CI: 'true',
  NO_COLOR: '1',
  NX_DAEMON: 'false',
  NX_ISOLATE_PLUGINS: 'false',
  TURBO_TELEMETRY_DISABLED: '1',
  TURBO_NO_UPDATE_NOTIFIER: '1',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

/** A folder outside the checkout, and the commands that a user would type there. */
export class UserWorkspace {
  /** `settings` add to the environment of its commands. */
  constructor(
    readonly root: string,
    private readonly settings: NodeJS.ProcessEnv = {},
  ) {}

  write(files: Readonly<Record<string, string | object>>): void {
    for (const [file, content] of Object.entries(files)) {
      mkdirSync(dirname(join(this.root, file)), { recursive: true });
      const text = typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`;
      writeFileSync(join(this.root, file), text);
    }
  }

  read(file: string): string {
    return readFileSync(join(this.root, file), 'utf8');
  }

  replace(file: string, text: string, replacement: string): void {
    if (!this.read(file).includes(text)) throw new Error(`${file} lacks ${text}`);
    this.write({ [file]: this.read(file).replace(text, () => replacement) });
  }

  attempt(command: string): Promise<Outcome> {
    const env = { ...environment, ...this.settings };
    env.PATH = `${join(this.root, 'node_modules/.bin')}:${env.PATH}`;
    const child = spawn(command, { cwd: this.root, env, shell: true, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += String(data)));
    return new Promise((resolve, reject) => {
      child.on('error', reject).on('close', (code) => resolve({ code, output }));
    });
  }

  /** Gives the output of a command that must succeed. */
  async run(command: string): Promise<string> {
    const { code, output } = await this.attempt(command);
    if (code !== 0) throw new Error(`${command} gave ${code}:\n${output}`);
    return output;
  }

  async commit(): Promise<void> {
    const identity = '-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false';
    await this.run(`git init -q --initial-branch=main && git add --all && git ${identity} commit -qm change`);
  }
}
