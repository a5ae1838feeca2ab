import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot } from '../repository.js';

export function textOf(page: string): string {
  return readFileSync(join(repositoryRoot, page), 'utf8');
}

/** The code of each fenced block that has this info string. */
export function codeIn(text: string, info: string): string[] {
  return [...text.matchAll(/^```(.*)\n([^]*?)^```/gm)]
    .filter((match) => match[1] === info)
    .map((match) => match[2] ?? '');
}

/** Writes a module where it finds the built package, in a folder of its own for what it writes. */
export async function withModule<Result>(
  code: string,
  use: (file: string) => Promise<Result>,
): Promise<Result> {
  const cache = join(repositoryRoot, '.cache');
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'docs-'));
  try {
    const file = join(folder, 'example.mjs');
    writeFileSync(file, code);
    return await use(file);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
