import { extname, join } from 'node:path';
import {
  Kind,
  isExecutableDefinitionNode,
  print,
  type DocumentNode,
  type ExecutableDefinitionNode,
} from 'graphql';
import { withFragments } from '../ast/fragment-spreads.js';
import { indexDocument } from '../ast/index-document.js';
import type { Output } from '../config/settings.js';
import { Reporter } from '../diagnostics/reporter.js';
import { writeTexts } from '../files/write-text.js';
import { printOperationsModule } from '../operations/print-operations-module.js';
import type { LinkedApi } from './compile.js';
import { nativePath } from './load-folder.js';

type Operations = Readonly<Record<string, DocumentNode>>;

/** Writes what the `output` options ask for, all of it or none. Operations are built only if one asks for them. */
export function writeOutput(
  { documents, resources, globalSettings, typedefFiles }: LinkedApi,
  operationsOf: () => Operations,
): void {
  const outputs = new Map(resources.map(({ name, settings }) => [name, settings.output]));
  const texts = new Map<string, string>();
  const operationFiles = new Map<string, { output: Output; keys: string[] }>();
  for (const [key, document] of Object.entries(documents)) {
    const output = outputs.get(key) ?? globalSettings.output;
    if (output.Operation) {
      const file = nativePath(output.Operation);
      operationFiles.set(file, { output, keys: [...(operationFiles.get(file)?.keys ?? []), key] });
    }
    if (document.definitions.length === 0) continue;
    if (output.SDL) texts.set(sdlFile(output.SDL, key), `${print(document)}\n`);
    if (output.AST)
      texts.set(
        join(nativePath(output.AST), `${key}.json`),
        `${JSON.stringify(document, withoutPositions, 2)}\n`,
      );
  }
  for (const [file, { output, keys }] of operationFiles) {
    const extension = extname(file) as '.graphql' | '.js' | '.ts';
    texts.set(file, printOperationsModule(operationsFor(keys, operationsOf()), { ...output, extension }));
  }
  refuseToOverwrite(typedefFiles, [...texts.keys()]);
  writeTexts(texts);
}

/** Names are compared without case, as some file systems do. */
function refuseToOverwrite(own: ReadonlySet<string>, outputs: readonly string[]): void {
  const reporter = new Reporter();
  const written = new Set(outputs.map((file) => file.toLowerCase()));
  for (const file of own) {
    if (written.has(file.toLowerCase()))
      reporter.error(file, '"output" would overwrite these typedefs. Give it a folder outside "Typedefs".');
  }
  reporter.throwOnErrors();
}

export function sdlFile(folder: string, resource: string): string {
  return join(nativePath(folder), `${resource}.graphql`);
}

/** The fragments and operations of some resources, with the fragments of others that they spread. */
export function operationsFor(keys: readonly string[], operations: Operations): DocumentNode {
  const definitionsOf = (wanted: readonly string[]): ExecutableDefinitionNode[] =>
    wanted.toSorted().flatMap((key) => operations[key]?.definitions.filter(isExecutableDefinitionNode) ?? []);
  const { fragments } = indexDocument({
    kind: Kind.DOCUMENT,
    definitions: definitionsOf(Object.keys(operations)),
  });
  return {
    kind: Kind.DOCUMENT,
    definitions: withFragments(definitionsOf(keys), (name) => fragments.get(name)),
  };
}

function withoutPositions(key: string, value: unknown): unknown {
  return key === 'loc' ? undefined : value;
}
