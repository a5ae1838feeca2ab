import { posix } from 'node:path';
import type { CreateNodes } from '@nx/devkit';
import { MARKER } from '../workspace/projects/project.js';
import { readWorkspace } from '../workspace/projects/workspace.js';
import { inferProject } from './infer-project.js';
import { InputFinder } from './input-finder.js';

export const name = 'mongql/plugin';

/** Gives each folder with a mongql.json its targets. It reads the user's files, and runs none. */
export const createNodes: CreateNodes = [
  `*/**/${MARKER}`,
  (markers, _options, { workspaceRoot, nxJsonConfiguration }) => {
    const workspace = readWorkspace(workspaceRoot, markers);
    const inputs = new InputFinder(workspace);
    return workspace.projects.map((project) => [
      posix.join(project.root, MARKER),
      { projects: { [project.root]: inferProject(project, inputs, nxJsonConfiguration) } },
    ]);
  },
];
