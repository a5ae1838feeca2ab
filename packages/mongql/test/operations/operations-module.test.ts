import { gql } from '@urql/core';
import { transformSync } from 'esbuild';
import { parse, print } from 'graphql';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { extractOperation, sortDocument } from '../../src/ast/index.js';
import { printOperationsModule, type ModuleOptions } from '../../src/operations/print-operations-module.js';

const document = parse(`
  query Find($text: String = "\` \${x} \\\\ \\n") { find(text: $text) { ...Outer a { ...Inner } } }
  fragment Outer on T { b { ...Inner } }
  fragment Inner on T { id }`);

function load(options: ModuleOptions) {
  const text = printOperationsModule(document, options);
  const isCommonJs = options.module === 'cjs' && options.extension === '.js';
  const loader = options.extension === '.ts' ? 'ts' : 'js';
  const module = { exports: {} as Record<string, ReturnType<typeof JSON.parse>> };
  // urql's tag stands in for graphql-tag, whose module is the function and also exports it as `gql`.
  const tag = Object.assign((source: string) => gql(source), { gql });
  const require = (name: string) => (name === 'graphql-tag' ? tag : undefined);
  runInNewContext(isCommonJs ? text : transformSync(text, { loader, format: 'cjs' }).code, {
    module,
    exports: module.exports,
    require,
  });
  return module.exports;
}

describe('printOperationsModule', () => {
  const whole = print(sortDocument(extractOperation(document, 'Find')));

  describe.each(['.js', '.ts'] as const)('%s', (extension) => {
    it.each(['esm', 'cjs'] as const)('exports complete texts and documents as %s', (module) => {
      const texts = load({ extension, module, importGql: false });
      const { default: all = texts, ...named } = texts;
      expect(Object.keys(named).sort()).toEqual(['Find', 'Inner', 'Outer']);
      expect(all).toEqual(named);
      expect(print(sortDocument(parse(texts.Find)))).toBe(whole);
      expect(print(sortDocument(load({ extension, module, importGql: true }).Find))).toBe(whole);
    });
  });

  it('prints a .graphql file as it is', () => {
    const text = printOperationsModule(document, { extension: '.graphql', module: 'cjs', importGql: true });
    expect(text).toBe(`${print(document)}\n`);
  });
});
