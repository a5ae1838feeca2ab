import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasBanner } from '../outputs/banner.js';

/** The files in `folder` that mongql once wrote and no longer would. Anything else there is the user's. */
export function leftOverFiles(folder: string, wanted: ReadonlyMap<string, string>): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && !wanted.has(entry.name))
    .map(({ name }) => name)
    .filter((name) => hasBanner(readFileSync(join(folder, name), 'utf8')));
}
