import { accessReportOf } from '../../engine/access-report-of.js';
import type { LinkedApi } from '../../engine/compile.js';
import { camelCase, guardDigit } from '../../naming/words.js';
import { literal } from '../../typescript/type-text.js';
import { BASE_TSCONFIG, importName } from '../projects/import-name.js';
import { readJson } from '../projects/json.js';
import { relativeSpecifier } from '../projects/paths.js';
import { GENERATED, GLOBAL_CONFIG, type AppProject, type ResourceProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { printSdl } from './print-sdl.js';
import { propertyKey } from './source-text.js';

export interface LinkedResource {
  readonly project: ResourceProject;
  /** Capitalised. */
  readonly name: string;
}

/** An app's src/generated/, by file name. */
export function appFiles(
  workspace: Workspace,
  app: AppProject,
  resources: readonly LinkedResource[],
  compilation: LinkedApi,
): Map<string, string> {
  const folder = `${app.root}/${GENERATED}`;
  const baseTsconfig = readJson(workspace.path(BASE_TSCONFIG));
  const libraries = resources.map(({ project, name }) => ({
    name,
    identifier: `${guardDigit(camelCase(project.name))}Library`,
    specifier:
      importName(project, readJson(workspace.path(project.root, 'package.json')), baseTsconfig) ??
      relativeSpecifier(folder, `${project.root}/src/index.ts`),
  }));
  // A resource that is skipped has no model.
  const served = new Set(compilation.resources.map(({ name }) => name));
  const models = libraries.filter(({ name }) => served.has(name));
  const index = [
    `import { Mongql } from 'mongql';`,
    ...libraries.map(({ identifier, specifier }) => `import * as ${identifier} from ${literal(specifier)};`),
    `import config from ${literal(relativeSpecifier(folder, GLOBAL_CONFIG))};`,
    '',
    'export type Models = {',
    ...models.map(({ name, identifier }) => `  readonly ${propertyKey(name)}: ${identifier}.ResourceModel;`),
    '};',
    '',
    'export const mongql = new Mongql({',
    '  ...config,',
    '  Schemas: [',
    ...libraries.map(({ identifier }) => `    ${identifier}.definition,`),
    '  ],',
    '});',
  ];
  return new Map([
    ['schema.graphql', printSdl(compilation)],
    ['access.md', accessReportOf(compilation)],
    ['index.ts', index.join('\n')],
  ]);
}
