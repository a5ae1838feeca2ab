import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readText } from '../../files/read-text.js';
import { writeTexts } from '../../files/write-text.js';
import type { Tree, TreeChange } from './tree.js';

/** The tree that the generators run on where there is no Nx. */
export class DiskTree implements Tree {
  private readonly written: Map<string, string> = new Map();
  private readonly deleted: Set<string> = new Set();

  constructor(readonly root: string) {}

  read(file: string): string | null {
    return this.written.get(file) ?? (this.exists(file) ? readText(join(this.root, file)) : null);
  }

  exists(path: string): boolean {
    const isDeleted = [...this.deleted].some((folder) => `${path}/`.startsWith(`${folder}/`));
    return this.written.has(path) || (!isDeleted && existsSync(join(this.root, path)));
  }

  write(file: string, text: string): void {
    this.written.set(file, text);
  }

  delete(path: string): void {
    this.deleted.add(path);
  }

  listChanges(): TreeChange[] {
    const typeOf = (path: string): TreeChange['type'] =>
      existsSync(join(this.root, path)) ? 'UPDATE' : 'CREATE';
    return [
      ...[...this.written.keys()].map((path) => ({ path, type: typeOf(path) })),
      ...[...this.deleted].map((path) => ({ path, type: 'DELETE' as const })),
    ];
  }

  commit(): void {
    const texts = [...this.written].map(([path, text]) => {
      const file = join(this.root, path);
      const usesCrlf = existsSync(file) && readFileSync(file).includes('\r\n');
      return [file, usesCrlf ? text.replace(/\r?\n/g, '\r\n') : text] as const;
    });
    writeTexts(new Map(texts));
    for (const path of this.deleted) rmSync(join(this.root, path), { recursive: true, force: true });
    this.written.clear();
    this.deleted.clear();
  }
}
