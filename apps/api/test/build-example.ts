import { execFileSync } from 'node:child_process';
import { repositoryRoot } from '../../../tools/repository.js';

/** Builds the server once for a run. Every test then starts that build under plain node. */
export default function setup() {
  execFileSync(process.execPath, ['packages/mongql/bin/mongql.js', 'build', 'api'], { cwd: repositoryRoot });
}
