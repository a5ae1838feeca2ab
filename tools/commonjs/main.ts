// Adds to the compiled package what loaders without ES modules need. Only a packed package has to have it.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot } from '../repository.js';
import { copyModules } from './copy-modules.js';
import { declareEntry } from './declare-entry.js';

const dist = join(repositoryRoot, 'packages/mongql/dist');
const copy = join(dist, 'commonjs');
const entries = ['index.js', 'server/index.js'];

rmSync(copy, { recursive: true, force: true });
await copyModules(dist, entries, copy);
for (const entry of entries) declareEntry(dist, entry, copy);
