import { execFile, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { repositoryRoot } from '../../repository.js';

export interface Turn {
  readonly perSecond: number;
  readonly p99Ms: number;
  /** The share of a core that wrk itself took. */
  readonly loadCores: number;
}

const SCRIPT = join(repositoryRoot, 'tools/bench/http/load.lua');
const CONNECTIONS = 8;

export function requireWrk(): void {
  if (spawnSync('wrk', ['--version']).error)
    throw new Error('The http suite needs wrk. Install it with "apt-get install wrk" or "brew install wrk".');
}

/** Posts the lines of a file to a server for some whole seconds. One failed request fails the turn. */
export async function runWrk(url: string, bodiesFile: string, seconds: number): Promise<Turn> {
  const flags = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout', '60s', '-s', SCRIPT];
  const { stdout } = await promisify(execFile)('wrk', [...flags, url, '--', bodiesFile]);
  const figures = /^\{.*\}$/m.exec(stdout)?.[0];
  if (!figures) throw new Error(`wrk gave no figures:\n${stdout}`);
  const { failed, ...turn } = JSON.parse(figures) as Turn & { failed: number };
  if (failed > 0) throw new Error(`${failed} requests to ${url} failed, or got an error or no data.`);
  return turn;
}
