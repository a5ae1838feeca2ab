import type { TargetConfiguration } from '@nx/devkit';

/** What builds and runs an app that mongql scaffolded. `inputs` are its sources and those of its resources. */
export function serverTargets(inputs: TargetConfiguration['inputs']): Record<string, TargetConfiguration> {
  return {
    build: {
      executor: 'mongql:build',
      cache: true,
      inputs,
      outputs: ['{projectRoot}/dist'],
      dependsOn: ['mongql-generate'],
      metadata: { description: 'Bundles the server into dist/, with its package.json.' },
    },
    // It generates by itself, so that an error at the start is shown and mended like any other.
    dev: {
      executor: 'mongql:dev',
      cache: false,
      continuous: true,
      metadata: { description: 'Serves, and regenerates and restarts on each edit.' },
    },
    serve: {
      command: 'node --enable-source-maps dist/main.mjs',
      options: { cwd: '{projectRoot}' },
      continuous: true,
      dependsOn: ['build'],
      metadata: { description: 'Builds the server and runs it.' },
    },
  };
}
