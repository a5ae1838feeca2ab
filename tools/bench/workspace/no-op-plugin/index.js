// What Nx itself costs: the same projects and order of tasks as mongql's plugin gives, and no work.
import { posix } from 'node:path';

/** @param {string} marker */
function projectAt(marker) {
  const root = posix.dirname(marker);
  const isApp = root.startsWith('apps/');
  const target = {
    executor: 'no-op-plugin:no-op',
    cache: true,
    outputs: [],
    dependsOn: isApp ? ['^no-op'] : [],
  };
  return {
    root,
    name: posix.basename(root),
    implicitDependencies: isApp ? ['*'] : [],
    targets: { 'no-op': target },
  };
}

/** @type {import('@nx/devkit').CreateNodes} */
export const createNodes = [
  '*/**/mongql.json',
  (markers) =>
    markers.map((marker) => [marker, { projects: { [posix.dirname(marker)]: projectAt(marker) } }]),
];

export function runOne() {
  return Promise.resolve({ success: true });
}

/** @param {import('@nx/devkit').TaskGraph} graph */
export async function* runBatch(graph) {
  for (const task of Object.keys(graph.tasks)) yield { task, result: { success: true, terminalOutput: '' } };
}
