import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';
import { noImportCycles } from './tools/eslint/no-import-cycles.js';

// The folders of packages/mongql/src. Each may import from its own row and the rows above it.
const layers = [
  ['diagnostics', 'files', 'config'],
  ['naming', 'scalars'],
  ['model'],
  ['introspect', 'typedefs', 'report'],
  ['ast', 'operations', 'typescript'],
  // The files that stand directly in runtime/, and then its folders.
  ['runtime'],
  ['runtime/policy'],
  ['runtime/store'],
  ['runtime/filter', 'runtime/request'],
  ['runtime/read', 'runtime/write'],
  ['runtime/live'],
  ['runtime/graphql'],
  ['engine'],
  ['workspace', 'server'],
  ['nx', 'cli'],
];

function restrictionsOn(folder, later) {
  const isRuntime = folder.startsWith('runtime');
  const names = later.map((name) => (isRuntime ? name.replace('runtime/', '') : name));
  const patterns = [
    { regex: '^mongql(/|$)', message: 'Import the file itself, not the entry point.' },
    names.length > 0 && {
      regex: `^(\\.\\.?/)+(${names.join('|')})/`,
      message: `Imports flow one way: ${folder}/ comes before that layer.`,
    },
    folder !== 'nx' && { regex: '^(nx$|nx/|@nx/|(\\.\\./)+nx/)', message: 'Only nx/ knows of Nx.' },
    folder === 'model' && {
      regex: '^mongoose$',
      allowTypeImports: true,
      message: 'The model is plain data.',
    },
    isRuntime &&
      folder !== 'runtime/store' && {
        regex: '^mongoose$|/introspect/',
        allowTypeImports: true,
        message: 'At run time only store/ talks to mongoose.',
      },
    isRuntime && {
      regex: '/policy/(bound|permit)\\.js$',
      allowTypeImports: true,
      message: 'Only the policy makes a bound or a permit.',
    },
    isRuntime &&
      folder !== 'runtime/graphql' && {
        regex: '^graphql$',
        allowImportNames: ['GraphQLError'],
        message: 'Only runtime/graphql/ knows how GraphQL executes.',
      },
  ];
  return patterns.filter(Boolean);
}

const layerRules = layers.flatMap((layer, row) =>
  layer.map((folder) => ({
    files: [`packages/mongql/src/${folder}/**/*.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns: restrictionsOn(folder, layers.slice(row + 1).flat()) }],
    },
  })),
);

export default defineConfig(
  globalIgnores(['**/dist/', '.nx/', '.cache/', '.data/', 'packages/mongql/test/release/fixtures/']),
  js.configs.recommended,
  {
    languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } },
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: { eqeqeq: ['error', 'always', { null: 'ignore' }] },
  },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: {
        projectService: { allowDefaultProject: ['*.config.ts'], defaultProject: 'tsconfig.base.json' },
        tsconfigRootDir: import.meta.dirname,
      },
    },
    plugins: { mongql: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      'mongql/no-import-cycles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  layerRules,
  {
    files: ['packages/resources/*/src/**/*.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '^(\\.\\./){2,}', message: 'A resource names another by `ref` and never imports it.' },
          ],
        },
      ],
    },
  },
  {
    // Tests need no annotations, and they take apart GraphQL results, which have no types.
    files: ['**/*.test.ts', '**/test/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': 'off',

      '@typescript-eslint/no-unsafe-argument': 'off',
      '@typescript-eslint/no-unsafe-assignment': 'off',
      '@typescript-eslint/no-unsafe-call': 'off',
      '@typescript-eslint/no-unsafe-member-access': 'off',
      '@typescript-eslint/no-unsafe-return': 'off',
    },
  },
);
