import { globSync } from 'tinyglobby';
import { readText } from '../../files/read-text.js';
import { literal } from '../../typescript/type-text.js';
import { GENERATED, type AppProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { appImportsOf } from '../sources/app-imports.js';
import { appSpecifier } from '../sources/app-specifier.js';
import { CODE_FILES, ImportGraph, NO_SOURCES } from '../sources/import-graph.js';
import type { Notes } from './tree.js';

interface Host {
  /** What creates it, with the variable that holds it. */
  readonly creation: RegExp;
  readonly mount: (variable: string) => string;
}

// A promise, since CommonJS cannot wait at the top of a file.
const LISTENER = 'async (request, response) => (await graphql)(request, response)';
const NEST: Host = {
  creation: /(\w+)(?:\s*:[^=\n]+)?\s*=\s*await\s+NestFactory\s*\.create\b/,
  mount: (app) => `${app}.use('/graphql', await graphql);`,
};
const HOSTS: readonly Host[] = [
  NEST,
  {
    creation: /(\w+)(?:\s*:[^=\n]+)?\s*=\s*express\(/,
    mount: (app) => `${app}.use('/graphql', ${LISTENER});`,
  },
  {
    creation: /(\w+)(?:\s*:[^=\n]+)?\s*=\s*[Ff]astify\(/,
    mount: (app) => `${app}.all('/graphql', ${LISTENER});`,
  },
];

/** The lines that serve the API from an attached app, for its framework and its way to the database. */
export function mountLines(workspace: Workspace, app: AppProject): Notes {
  const graph = new ImportGraph(workspace.root);
  const ignore = [...NO_SOURCES, 'generated/**'];
  const sources = globSync(CODE_FILES, { cwd: workspace.path(app.root, 'src'), ignore })
    .sort()
    .map((name) => `${app.root}/src/${name}`)
    .map((file) => ({ file, text: readText(workspace.path(file)) }));
  const [found] = HOSTS.flatMap((host) =>
    sources.flatMap(({ file, text }) => {
      const variable = host.creation.exec(text)?.[1];
      return variable === undefined ? [] : [{ host, file, text, variable }];
    }),
  );
  const main = found ?? sources.find(({ file }) => /\/src\/(main|index|server)\.\w+$/.test(file));
  const file = main?.file ?? `${app.root}/src/main.ts`;
  const loaded = [...appImportsOf(workspace, graph, app).loaded].map((each) => readText(each));
  const texts = [...sources.map(({ text }) => text), ...loaded];
  const usesNestConnection =
    found?.host === NEST && texts.some((text) => /\bMongooseModule\s*\.forRoot/.test(text));
  const connects =
    usesNestConnection ||
    texts.some((text) => /['"]mongoose['"]/.test(text) && /(?:\bmongoose\s*\.|[^.\w])connect\(/.test(text));
  const index = appSpecifier(
    workspace,
    graph.resolver,
    app,
    file.replace(/\/[^/]+$/, ''),
    `${app.root}/${GENERATED}/index.ts`,
  );
  const lacks = (name: string): boolean =>
    !new RegExp(`^import\\b[^'"]*\\b${name}\\b`, 'm').test(main?.text ?? '');

  const imports = [
    !found && lacks('createServer') && `import { createServer } from 'node:http';`,
    usesNestConnection &&
      lacks('getConnectionToken') &&
      `import { getConnectionToken } from '@nestjs/mongoose';`,
    !connects && lacks('mongoose') && `import mongoose from 'mongoose';`,
    `import { createHandler } from 'mongql/server';`,
    `import { mongql } from ${literal(index)};`,
  ];
  const statements = [
    !connects &&
      `void mongoose.connect(process.env['MONGODB_URI'] ?? ${literal(`mongodb://127.0.0.1/${app.name.replaceAll('.', '-')}`)});`,
    usesNestConnection &&
      `const models = mongql.generateModels(${found.variable}.get(getConnectionToken()));`,
    `const graphql = createHandler({ mongql, context: () => ({ ${usesNestConnection ? '...models, ' : ''}user: null }) });`,
    found?.host.mount(found.variable) ??
      `createServer(${LISTENER}).listen(Number(process.env['PORT'] ?? 4000), process.env['HOST'] ?? '127.0.0.1');`,
  ];
  const indented = (lines: readonly (string | false)[]): string[] =>
    lines.filter(Boolean).map((line) => `  ${line}`);
  return [
    `To serve the API, add these imports to ${file}:`,
    ...indented(imports),
    found ? `and these lines, after "${found.variable}" is created:` : 'and these lines:',
    ...indented(statements),
    'Everyone is a visitor until "context" gives the signed-in person as "user".',
  ];
}
