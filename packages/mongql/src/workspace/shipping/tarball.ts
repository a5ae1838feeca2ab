import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { globSync } from 'tinyglobby';
import { readJson, stringAt, stringsAt } from '../projects/json.js';
import { WorkspaceError } from '../workspace-error.js';

const BLOCK = 512;
const NAME_BYTES = 100;
const PREFIX_BYTES = 155;

/**
 * A package's folder as a tarball that any package manager installs. The same files give the same bytes.
 * `npm pack` would add seconds to each build, and cannot read inside Yarn's archives.
 */
export function packFolder(folder: string): Buffer {
  const entries = filesOf(folder).flatMap((file) => {
    const content = readFileSync(join(folder, file));
    const mode = statSync(join(folder, file)).mode & 0o100 ? 0o755 : 0o644;
    const padding = Buffer.alloc((BLOCK - (content.length % BLOCK)) % BLOCK);
    return [headerOf(`package/${file}`, content.length, mode), content, padding];
  });
  return gzipSync(Buffer.concat([...entries, Buffer.alloc(2 * BLOCK)]));
}

/** An installed copy holds only what was published. A linked one is a checkout, which may have secrets in dotfiles. */
function filesOf(folder: string): string[] {
  const manifest = readJson(join(folder, 'package.json'));
  const isInstalled = /[\\/]node_modules[\\/]/.test(folder);
  const listed = isInstalled
    ? []
    : stringsAt(manifest, 'files').map((path) => path.replace(/^(!?)\.?\//, '$1'));
  const always = ['package.json', '{LICENSE,LICENCE}*', stringAt(manifest, 'main') ?? 'index.js'];
  const patterns = listed.length > 0 ? [...always, ...listed] : ['**'];
  return globSync(patterns, { cwd: folder, dot: isInstalled, ignore: ['node_modules/**'] }).sort();
}

/** The ustar format, with no owner and no time. */
function headerOf(path: string, size: number, mode: number): Buffer {
  const bytes = Buffer.from(path);
  const cut = bytes.indexOf('/', Math.max(bytes.length - NAME_BYTES - 1, 0));
  if (cut < 0 || cut > PREFIX_BYTES) throw new WorkspaceError(`The path ${path} is too long for a tarball.`);
  const header = Buffer.alloc(BLOCK);
  const octal = (value: number, offset: number, width: number): number =>
    header.write(value.toString(8).padStart(width - 1, '0'), offset);
  bytes.copy(header, 0, cut + 1);
  octal(mode, 100, 8);
  for (const owner of [108, 116]) octal(0, owner, 8);
  octal(size, 124, 12);
  octal(0, 136, 12);
  // The checksum counts its own field as spaces.
  header.write(' '.repeat(8), 148);
  header.write('0', 156);
  header.write('ustar\u000000', 257);
  bytes.copy(header, 345, 0, cut);
  header.write(
    `${header
      .reduce((sum, byte) => sum + byte, 0)
      .toString(8)
      .padStart(6, '0')}\0`,
    148,
  );
  return header;
}
