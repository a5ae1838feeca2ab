import { existsSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { globSync } from 'tinyglobby';
import { didYouMean } from '../../diagnostics/did-you-mean.js';
import { readText } from '../../files/read-text.js';
import { WorkspaceError } from '../workspace-error.js';
import { GLOBAL_CONFIG, MARKER, parseProject } from './project.js';
import type { AppProject, ClientProject, Kind, Project, ProjectOf, ResourceProject } from './project.js';
import { runnerIn } from './runner.js';

/** The projects under one root, and how they name one another. */
export class Workspace {
  private readonly byName: Map<string, Project> = new Map();

  constructor(
    readonly root: string,
    projects: readonly Project[],
  ) {
    for (const project of projects.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
      const twin = this.byName.get(project.name);
      if (twin) {
        throw new WorkspaceError(
          `Two projects are named "${project.name}". Rename one in ${twin.root}/${MARKER} or ${project.root}/${MARKER}.`,
        );
      }
      this.byName.set(project.name, project);
    }
  }

  /** Each comes after those that it is made from. */
  get projects(): Project[] {
    return [...this.all('resource'), ...this.all('app'), ...this.all('client')];
  }

  all<K extends Kind>(kind: K): ProjectOf<K>[] {
    return [...this.byName.values()].filter((project): project is ProjectOf<K> => project.kind === kind);
  }

  find(name: string): Project | undefined {
    return this.byName.get(name);
  }

  /** `prefix` tells where the name was written. */
  get<K extends Kind>(kind: K, name: string, prefix: string = ''): ProjectOf<K> {
    const project = this.find(name);
    if (project?.kind === kind) return project as ProjectOf<K>;
    const names = this.all(kind).map((other) => other.name);
    throw new WorkspaceError(`${prefix}There is no ${kind} named "${name}".${didYouMean(name, names)}`);
  }

  resourcesOf(app: AppProject): ResourceProject[] {
    return app.resources.map((name) => this.get('resource', name, `${app.root}/${MARKER}: `));
  }

  appOf(client: ClientProject): AppProject {
    return this.get('app', client.app, `${client.root}/${MARKER}: `);
  }

  /** What a project is directly made from. Wrong names are left for its own task to report. */
  upstreamOf(project: Project): Project[] {
    if (project.kind === 'resource') return [];
    const [kind, names] = project.kind === 'app' ? ['resource', project.resources] : ['app', [project.app]];
    return names.flatMap((name) => this.find(name) ?? []).filter((other) => other.kind === kind);
  }

  /** The absolute path of a path from the root. */
  path(...parts: readonly string[]): string {
    return join(this.root, ...parts);
  }
}

export function readWorkspace(root: string, markers: readonly string[] = findMarkers(root)): Workspace {
  const projects = markers.map((file) => parseProject(posix.dirname(file), readText(join(root, file))));
  return new Workspace(root, projects);
}

export function findMarkers(root: string): string[] {
  const ignore = ['**/node_modules/**', 'dist/**', 'tmp/**'];
  // `turbo prune` copies projects there, and each copy would be a second project of its name.
  if (existsSync(join(root, 'turbo.json'))) ignore.push('out/**');
  return globSync(`*/**/${MARKER}`, { cwd: root, ignore, followSymbolicLinks: false });
}

/** The nearest folder at or above `start` that has the global config. */
export function findWorkspaceRoot(start: string): string {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, GLOBAL_CONFIG))) return folder;
    if (folder === dirname(folder)) {
      throw new WorkspaceError(
        `There is no ${GLOBAL_CONFIG} in ${start} or above it. Run "${runnerIn(start)} mongql init" in the root of your workspace.`,
      );
    }
  }
}
