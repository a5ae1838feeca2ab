import { posix } from 'node:path';
import { BASE_TSCONFIG } from '../projects/import-name.js';
import { objectAt, type Json } from '../projects/json.js';
import { MARKER, type Project } from '../projects/project.js';
import { declareOwnImports } from './dependencies.js';
import type { Layout } from './layout.js';
import { isComposite, register } from './register.js';
import { createJson, readTreeJson } from './tree-json.js';
import type { Tree } from './tree.js';

/** Writes what makes a folder a project, and makes it known to the workspace. */
export function addProject(tree: Tree, layout: Layout, project: Project): void {
  const { root, ...marker } = project;
  if (tree.exists(`${root}/${MARKER}`)) return;
  createJson(tree, `${root}/${MARKER}`, marker);
  if (layout.style === 'packages') {
    createJson(tree, `${root}/package.json`, manifestOf(layout, project));
    declareOwnImports(tree, layout, project);
  } else if (layout.usesNx) createJson(tree, `${root}/project.json`, { name: project.name });
  register(tree, layout, project);
  createJson(tree, `${root}/tsconfig.json`, tsconfigOf(tree, layout, project));
}

/** What a runner other than Nx calls. */
export function taskScripts(name: string): Record<string, string> {
  return {
    'mongql-generate': `mongql generate ${name} --only`,
    'mongql-check': `mongql check ${name} --only`,
  };
}

function manifestOf({ scope, usesNx }: Layout, { kind, name }: Project): Json {
  // Under Nx the plugin infers these, and a script of the same name would replace the target.
  const scripts = {
    ...taskScripts(name),
    typecheck: 'tsc -p tsconfig.json',
    ...(kind === 'app' && {
      build: `mongql build ${name}`,
      dev: `mongql dev ${name}`,
      serve: 'node --enable-source-maps dist/main.mjs',
    }),
  };
  return {
    name: `${scope}/${name}`,
    version: '0.0.0',
    private: true,
    type: 'module',
    ...(kind === 'client' && { sideEffects: false }),
    ...(kind !== 'app' && { exports: { '.': './src/index.ts' } }),
    ...(usesNx ? { nx: { name } } : { scripts }),
  };
}

const DECLARATIONS: Json = {
  emitDeclarationOnly: true,
  rootDir: 'src',
  outDir: 'dist',
  tsBuildInfoFile: 'dist/tsconfig.tsbuildinfo',
};

/** Projects are checked and bundled from source, so none of them emits JavaScript. */
function tsconfigOf(tree: Tree, layout: Layout, project: Project): Json {
  const { kind, root } = project;
  const up = posix.relative(`/${root}`, '/');
  const hasBase = tree.exists(BASE_TSCONFIG);
  const base = objectAt(readTreeJson(tree, BASE_TSCONFIG), 'compilerOptions');
  const emitting = ['composite', 'declaration', 'declarationMap', 'emitDeclarationOnly'].filter(
    (key) => base[key],
  );
  const checkOnly = { ...Object.fromEntries(emitting.map((key) => [key, false])), noEmit: true, rootDir: up };
  return {
    ...(hasBase && { extends: `${up}/${BASE_TSCONFIG}` }),
    compilerOptions: {
      ...(!hasBase && { strict: true }),
      ...(isComposite(tree, layout, project) ? DECLARATIONS : checkOnly),
      target: 'es2023',
      lib: ['es2023'],
      module: 'preserve',
      moduleResolution: 'bundler',
      skipLibCheck: true,
      ...(kind === 'client' ? { types: [] } : { types: ['node'], allowJs: true }),
    },
    include: ['src'],
  };
}
