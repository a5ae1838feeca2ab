import { Source } from 'graphql';
import { globSync } from 'tinyglobby';
import { readText } from '../../files/read-text.js';
import type { ClientProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { holdsDefinitions } from './holds-definitions.js';

/** The user's own operations in a client, each named by its path from the workspace root. */
export function readClientOperations(workspace: Workspace, client: ClientProject): Source[] {
  const folder = `${client.root}/src`;
  return globSync('**/*.{graphql,gql}', { cwd: workspace.path(folder), ignore: ['generated/**'] })
    .sort()
    .map((file) => new Source(readText(workspace.path(folder, file)), `${folder}/${file}`))
    .filter(({ body }) => holdsDefinitions(body));
}
