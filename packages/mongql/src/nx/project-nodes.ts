import { posix } from 'node:path';
import type { CreateNodesContext, CreateNodesResult } from '@nx/devkit';
import { MARKER } from '../workspace/projects/project.js';
import { readWorkspace } from '../workspace/projects/workspace.js';
import { inferProject } from './infer-project.js';
import { InputFinder } from './input-finder.js';

/** What Nx learns from each marker file. */
export function projectNodes(
  markers: readonly string[],
  { workspaceRoot, nxJsonConfiguration }: CreateNodesContext,
): [marker: string, CreateNodesResult][] {
  const workspace = readWorkspace(workspaceRoot, markers);
  const inputs = new InputFinder(workspace);
  return workspace.projects.map((project) => [
    posix.join(project.root, MARKER),
    { projects: { [project.root]: inferProject(project, inputs, nxJsonConfiguration) } },
  ]);
}
