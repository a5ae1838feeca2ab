/** The files of a workspace, with changes held back until the end. Nx's `Tree` is one. Paths are from `root`. */
export interface Tree {
  readonly root: string;
  read(file: string, encoding: 'utf-8'): string | null;
  exists(path: string): boolean;
  write(file: string, text: string): void;
  delete(path: string): void;
  listChanges(): readonly TreeChange[];
}

export interface TreeChange {
  readonly path: string;
  readonly type: 'CREATE' | 'UPDATE' | 'DELETE';
}

/** What a generator has to tell the user. */
export type Notes = readonly string[];

/** Shows a line of progress at once. */
export type Tell = (line: string) => void;

export function writeIfMissing(tree: Tree, file: string, text: string): void {
  if (!tree.exists(file)) tree.write(file, text);
}
