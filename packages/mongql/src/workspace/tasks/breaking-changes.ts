import { existsSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { buildSchema, findBreakingChanges, type GraphQLSchema } from 'graphql';
import { Generation, type Output } from '../outputs/generation.js';
import { GENERATED, MARKER, type AppProject } from '../projects/project.js';
import { readWorkspace, type Workspace } from '../projects/workspace.js';
import { messageOf, WorkspaceError } from '../workspace-error.js';
import { extractCommit, forkPoint, listAtCommit, readAtCommit } from './git.js';

/** What `output` breaks for the clients of an app as it was at `base`. An app that is new breaks nothing. */
export async function breakingChanges(
  workspace: Workspace,
  app: AppProject,
  output: Output,
  base: string,
): Promise<string[]> {
  const commit = forkPoint(workspace.root, base);
  const now = output.files.get('schema.graphql') ?? '';
  try {
    const before =
      readAtCommit(workspace.root, commit, `${app.root}/${GENERATED}/schema.graphql`) ??
      (await generateAtCommit(workspace, commit, app));
    if (before === undefined || before === now) return [];
    return findBreakingChanges(schemaOf(before), schemaOf(now)).map(({ description }) => description);
  } catch (error) {
    throw new WorkspaceError(`The API of ${base} cannot be read: ${messageOf(error)}`, { cause: error });
  }
}

function schemaOf(sdl: string): GraphQLSchema {
  return buildSchema(sdl, { assumeValid: true, noLocation: true });
}

/** For an app that has moved, or whose generated folder git ignores. */
async function generateAtCommit(
  workspace: Workspace,
  commit: string,
  app: AppProject,
): Promise<string | undefined> {
  const files = listAtCommit(workspace.root, commit);
  if (!files.some((file) => posix.basename(file) === MARKER)) return undefined;
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mongql-base-')));
  try {
    const root = extractCommit(workspace.root, commit, folder);
    for (const manifest of files.filter((file) => posix.basename(file) === 'package.json')) {
      const installed = posix.join(manifest, '../node_modules');
      if (existsSync(workspace.path(installed))) {
        symlinkSync(workspace.path(installed), join(root, installed), 'junction');
      }
    }
    const earlier = readWorkspace(root);
    const then = earlier.all('app').find(({ name, root }) => name === app.name || root === app.root);
    return then && (await new Generation(earlier).outputOf(then)).files.get('schema.graphql');
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
