import type { NxJsonConfiguration, ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import { APP_OUTPUTS, GENERATED, type Kind, type Project } from '../workspace/projects/project.js';
import { SOURCES, type Input, type InputFinder } from './input-finder.js';
import { serverTargets } from './server-targets.js';

type Targets = Record<string, TargetConfiguration>;

/** By name, not the folder: Nx empties an output folder when it restores it, and the user may keep files there. */
const OUTPUTS: Readonly<Record<Kind, readonly string[]>> = {
  resource: ['index.ts', 'operations.graphql', 'schema.graphql', 'types.ts'],
  app: APP_OUTPUTS,
  client: ['document.ts', 'fragments.ts', 'index.ts', 'inputs.ts', 'operations.ts', 'own.ts'],
};

export function inferProject(
  project: Project,
  finder: InputFinder,
  nxJson: NxJsonConfiguration,
): ProjectConfiguration {
  const { workspace } = finder;
  const upstream = workspace.upstreamOf(project).map((other) => finder.nxName(other));
  const outside = finder.outsideFiles(project);
  // A resource that adopts a model from inside an app would otherwise close a cycle with it.
  const hosts = workspace
    .all('app')
    .filter(({ root }) => project.kind === 'resource' && outside.some((file) => file.startsWith(`${root}/`)));
  const inputs = finder.generationInputs(project);
  return {
    root: project.root,
    name: finder.nxName(project),
    projectType: project.kind === 'app' ? 'application' : 'library',
    sourceRoot: `${project.root}/src`,
    implicitDependencies: [...upstream, ...hosts.map((app) => `!${finder.nxName(app)}`)],
    namedInputs: {
      [SOURCES]: finder.sourcesOf(project),
      // So that the tasks of dependants notice a change, even where git ignores the generated files.
      default: [
        ...(nxJson.namedInputs?.default ?? ['{projectRoot}/**/*']),
        ...finder.outsideFileInputs(project),
      ],
    },
    targets: {
      ...generationTargets(project, inputs, upstream),
      ...(project.kind === 'app' && project.attached
        ? watchTargets(project)
        : compilerTargets(project, finder.hasReferences(project))),
    },
  };
}

function generationTargets({ kind, root }: Project, inputs: Input[], upstream: string[]): Targets {
  return {
    'mongql-generate': {
      executor: 'mongql:mongql-generate',
      cache: true,
      inputs,
      outputs: OUTPUTS[kind].map((file) => `{projectRoot}/${GENERATED}/${file}`),
      dependsOn:
        upstream.length > 0 ? [{ projects: upstream, target: 'mongql-generate', params: 'forward' }] : [],
      metadata: { description: `Writes ${GENERATED}/.`, technologies: ['graphql'] },
    },
    // Never cached, and never after the target that would repair what it checks.
    'mongql-check': {
      executor: 'mongql:mongql-check',
      cache: false,
      // From the workspace root, since the sources' own exclusion of the folder would win otherwise.
      inputs: [...inputs, `{workspaceRoot}/${root}/${GENERATED}/**/*`],
      metadata: { description: 'Fails on stale output, and on breaking changes.', technologies: ['graphql'] },
    },
  };
}

/** An attached app compiles and serves in its own way. Its `serve` runs this beside it. */
function watchTargets({ name }: Project): Targets {
  return {
    'mongql-watch': {
      command: `mongql generate ${name} --watch`,
      continuous: true,
      dependsOn: ['mongql-generate'],
      metadata: { description: `Writes ${GENERATED}/ again on each edit.`, technologies: ['graphql'] },
    },
  };
}

function compilerTargets({ kind }: Project, hasReferences: boolean): Targets {
  const dependsOn = ['mongql-generate'];
  const generated = { dependentTasksOutputFiles: '**/*.ts', transitive: true };
  const inputs = ['default', '^default', generated];
  const typecheck: TargetConfiguration = {
    command: 'tsc -p tsconfig.json',
    options: { cwd: '{projectRoot}' },
    cache: true,
    inputs,
    // A client's declarations, where it writes any. The checks of the projects that refer to it hash them.
    outputs: kind === 'client' ? ['{projectRoot}/dist'] : [],
    // tsc reads a referenced project through the declarations that its own check writes.
    dependsOn: hasReferences ? [...dependsOn, '^typecheck'] : dependsOn,
    metadata: { description: 'Checks the types.', technologies: ['typescript'] },
  };
  return kind === 'app' ? { typecheck, ...serverTargets(inputs) } : { typecheck };
}
