import { didYouMean } from '../../diagnostics/did-you-mean.js';
import { WorkspaceError } from '../workspace-error.js';
import { parseJson } from './json.js';

/** The file that makes a folder a project of mongql's. */
export const MARKER = 'mongql.json';
export const GLOBAL_CONFIG = 'mongql.config.ts';
export const GENERATED = 'src/generated';
/** What mongql writes in an app's `GENERATED`. An attached app may have files of its own there too. */
export const APP_OUTPUTS: readonly string[] = ['access.md', 'index.ts', 'schema.graphql'];

interface Place {
  readonly name: string;
  /** From the workspace root, with forward slashes. */
  readonly root: string;
}

export interface ResourceProject extends Place {
  readonly kind: 'resource';
}

export interface AppProject extends Place {
  readonly kind: 'app';
  readonly resources: readonly string[];
  /** It existed before mongql joined it, and builds and serves in its own way. */
  readonly attached?: boolean;
}

export interface ClientProject extends Place {
  readonly kind: 'client';
  readonly app: string;
}

export type Project = ResourceProject | AppProject | ClientProject;
export type Kind = Project['kind'];
export type ProjectOf<K extends Kind> = Extract<Project, { kind: K }>;

const KEYS: Readonly<Record<Kind, readonly string[]>> = {
  resource: ['kind', 'name'],
  app: ['kind', 'name', 'resources', 'attached'],
  client: ['kind', 'name', 'app'],
};

export function parseProject(root: string, text: string): Project {
  const file = `${root}/${MARKER}`;
  const refuse = (message: string): WorkspaceError => new WorkspaceError(`${file}: ${message}`);
  const marker = parseJson(file, text);
  const { kind, name, resources, app, attached } = marker;
  if (kind !== 'resource' && kind !== 'app' && kind !== 'client') {
    throw refuse('"kind" must be "resource", "app" or "client".');
  }
  const unknown = Object.keys(marker).find((key) => !KEYS[kind].includes(key));
  if (unknown !== undefined) throw refuse(`unknown key "${unknown}".${didYouMean(unknown, KEYS[kind])}`);
  if (!isName(name)) throw refuse('"name" must be a name such as "blog-post".');
  if (kind === 'resource') return { kind, name, root };
  if (kind === 'client') {
    if (!isName(app)) throw refuse('"app" must name the app whose API this client calls.');
    return { kind, name, root, app };
  }
  if (!Array.isArray(resources) || !resources.every(isName)) {
    throw refuse('"resources" must be a list of project names, such as ["user", "blog-post"].');
  }
  if (attached !== undefined && typeof attached !== 'boolean')
    throw refuse('"attached" must be true or false.');
  return { kind, name, root, resources: [...new Set(resources)].sort(), ...(attached && { attached }) };
}

/** One of the four files that the user writes in a resource, from the workspace root. */
export function resourceFile(
  { root, name }: ResourceProject,
  part: 'schema.ts' | 'config.ts' | 'resolvers.ts' | 'graphql',
): string {
  return `${root}/src/${name}.${part}`;
}

function isName(value: unknown): value is string {
  return typeof value === 'string' && /^[\w][\w.-]*$/.test(value);
}
