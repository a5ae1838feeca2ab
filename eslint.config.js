import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';

// The folders of packages/mongql/src. Each may import from its own row and the rows above it.
const layers = [
  ['diagnostics', 'files', 'config'],
  ['naming', 'scalars'],
  ['model'],
  ['typedefs'],
  ['ast', 'operations', 'typescript', 'runtime'],
  ['api'],
  ['workspace'],
  ['nx', 'cli'],
];

const layerRules = layers.flatMap((layer, row) =>
  layer.map((folder) => {
    const later = layers.slice(row + 1).flat();
    const patterns = [
      {
        regex: `^(\\.\\./)+(${later.join('|')})/`,
        message: `Imports flow one way: ${folder}/ comes before that layer.`,
      },
      { regex: '^mongql(/|$)', message: 'Import the file itself, not the entry point.' },
    ];
    if (folder !== 'nx')
      patterns.push({ regex: '^(nx$|nx/|@nx/|(\\.\\./)+nx/)', message: 'Only nx/ knows of Nx.' });
    return {
      files: [`packages/mongql/src/${folder}/**/*.ts`],
      rules: { 'no-restricted-imports': ['error', { patterns }] },
    };
  }),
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
    rules: {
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
