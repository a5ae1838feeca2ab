import {
  isExecutableDefinitionNode,
  Kind,
  print,
  type DocumentNode,
  type ExecutableDefinitionNode,
} from 'graphql';
import { dependenciesFirst, spreadNames } from '../ast/fragment-spreads.js';
import { templateLiteral } from '../ast/template-literal.js';
import { identifierOf } from './identifier.js';

export interface ModuleOptions {
  readonly extension: '.graphql' | '.js' | '.ts';
  readonly module: 'esm' | 'cjs';
  /** Export graphql-tag's documents, not text. */
  readonly importGql: boolean;
}

// Each fragment's text is in the file once, so a document is put together from its parts when it is loaded.
const PREAMBLE = `const $texts = (own, parts) => [...new Set([own, ...parts.flat()])];`;
const TYPED_PREAMBLE = `const $texts = (own: string, parts: string[][]): string[] => [...new Set([own, ...parts.flat()])];`;

/** The file for `output.Operation`. In a module each export is complete: it holds the fragments that it needs. */
export function printOperationsModule(document: DocumentNode, options: ModuleOptions): string {
  const { extension, module, importGql } = options;
  if (extension === '.graphql') return document.definitions.length > 0 ? `${print(document)}\n` : '';

  // TypeScript writes `import` and `export` for both kinds of module.
  const commonJs = module === 'cjs' && extension === '.js';
  const importLine = commonJs
    ? `const $gql = require('graphql-tag');`
    : `import { gql as $gql } from 'graphql-tag';`;
  const definitions = dependenciesFirst(document.definitions.filter(isExecutableDefinitionNode));
  const fragments = new Set(definitions.filter(isFragment).map(nameOf));
  const textsOf = (node: ExecutableDefinitionNode): string => {
    const parts = [...spreadNames(node)].filter((name) => fragments.has(name)).map((name) => `$$${name}`);
    return `$texts(${templateLiteral(print(node))}, [${parts.join(', ')}])`;
  };
  const statements = definitions.flatMap((node) => {
    const name = nameOf(node);
    const text = `${isFragment(node) ? `$$${name}` : textsOf(node)}.join('\\n\\n')`;
    const target = commonJs ? `exports.${name}` : `export const ${identifierOf(name)}`;
    return [
      ...(isFragment(node) ? [`const $$${name} = ${textsOf(node)};`] : []),
      `${target} = ${importGql ? `$gql(${text})` : text};`,
    ];
  });
  const members = definitions
    .map(nameOf)
    .map((name) => (identifierOf(name) === name ? name : `${name}: ${identifierOf(name)}`));
  // `require()` gives all of them by name already, and so does an `import` of that file.
  if (!commonJs) statements.push(`export default {\n${members.map((member) => `  ${member},\n`).join('')}};`);
  const preamble = extension === '.ts' ? TYPED_PREAMBLE : PREAMBLE;
  return `${[...(importGql ? [importLine] : []), preamble, ...statements].join('\n\n')}\n`;
}

function isFragment(node: ExecutableDefinitionNode): boolean {
  return node.kind === Kind.FRAGMENT_DEFINITION;
}

function nameOf(node: ExecutableDefinitionNode): string {
  return node.name?.value ?? '';
}
