import { existsSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import {
  buildASTSchema,
  findBreakingChanges,
  isTypeDefinitionNode,
  Kind,
  parse,
  visit,
  type GraphQLSchema,
} from 'graphql';
import { nameOf } from '../../typedefs/definition-nodes.js';
import { Generation, type Output } from '../outputs/generation.js';
import { GENERATED, MARKER, type Project } from '../projects/project.js';
import { readWorkspace, type Workspace } from '../projects/workspace.js';
import { messageOf, WorkspaceError } from '../workspace-error.js';
import { extractCommit, forkPoint, listAtCommit, readAtCommit } from './git.js';

/** What `output` breaks for the clients of a project as it was at `base`. One that is new breaks nothing. */
export async function breakingChanges(
  workspace: Workspace,
  project: Project,
  output: Output,
  base: string,
): Promise<string[]> {
  const commit = forkPoint(workspace.root, base);
  const now = output.files.get('schema.graphql') ?? '';
  try {
    const before =
      readAtCommit(workspace.root, commit, `${project.root}/${GENERATED}/schema.graphql`) ??
      (await generateAtCommit(workspace, commit, project));
    if (before === undefined || before === now) return [];
    return findBreakingChanges(schemaOf(before), schemaOf(now)).map(({ description }) => description);
  } catch (error) {
    throw new WorkspaceError(`The API of ${base} cannot be read: ${messageOf(error)}`, { cause: error });
  }
}

/** A library only names the types of other resources, so scalars stand in for those. */
function schemaOf(sdl: string): GraphQLSchema {
  // The SDL of a skipped resource is empty, which would not parse.
  const document = parse(`${sdl}\nscalar ID`, { noLocation: true });
  const lacking = new Set<string>();
  visit(document, { NamedType: ({ name }) => void lacking.add(name.value) });
  for (const { name } of document.definitions.filter(isTypeDefinitionNode)) lacking.delete(name.value);
  const standIns = [...lacking].map(
    (name) => ({ kind: Kind.SCALAR_TYPE_DEFINITION, name: nameOf(name) }) as const,
  );
  return buildASTSchema(
    { ...document, definitions: [...document.definitions, ...standIns] },
    { assumeValid: true },
  );
}

/** For a project that has moved, or whose generated folder git ignores. */
async function generateAtCommit(
  workspace: Workspace,
  commit: string,
  project: Project,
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
    const then = earlier
      .all(project.kind)
      .find(({ name, root }) => name === project.name || root === project.root);
    return then && (await new Generation(earlier).outputOf(then)).files.get('schema.graphql');
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
