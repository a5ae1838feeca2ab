import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeTexts } from '../../files/write-text.js';
import { GENERATED, type AppProject } from '../projects/project.js';
import { runnerIn } from '../projects/runner.js';
import type { Workspace } from '../projects/workspace.js';
import { bundleApp, refuseAttached } from '../shipping/bundle.js';
import { PACKED, shipmentOf, VENDOR } from '../shipping/manifest.js';
import { WorkspaceError } from '../workspace-error.js';
import { runTask, type TaskResult } from './task.js';

/** Writes an app's dist/: a bundle that plain `node` runs, and a package.json of the packages that it imports. */
export function build(workspace: Workspace, app: AppProject): Promise<TaskResult> {
  return runTask(workspace.root, async () => {
    refuseAttached(app, 'build', workspace.root);
    if (!existsSync(workspace.path(app.root, GENERATED))) {
      throw new WorkspaceError(
        `${app.root}/${GENERATED} is missing. Run "${runnerIn(workspace.root)} mongql generate ${app.name}" first.`,
      );
    }
    const dist = workspace.path(app.root, 'dist');
    const { files, imports, warnings } = await bundleApp(workspace, app, join(dist, 'main.mjs'));
    const { manifest, tarballs } = shipmentOf(workspace, app, imports);

    // The new tarballs come first and the old ones go last, so that the manifest never names a missing one.
    const vendor = join(dist, VENDOR);
    for (const [name, bytes] of tarballs) {
      const staged = join(vendor, `${name}.${process.pid}.tmp`);
      mkdirSync(vendor, { recursive: true });
      writeFileSync(staged, bytes);
      renameSync(staged, join(vendor, name));
    }
    writeTexts(new Map([...files, [join(dist, 'package.json'), manifest]]));
    for (const name of existsSync(vendor) ? readdirSync(vendor) : []) {
      if (PACKED.test(name) && !tarballs.has(name)) rmSync(join(vendor, name));
    }
    return { success: true, report: `wrote ${app.root}/dist/main.mjs and its package.json`, warnings };
  });
}
