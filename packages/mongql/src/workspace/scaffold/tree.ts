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

/** The notes as a dry run tells them, since some speak of changes that it has not made. */
export function dryRunNotes(notes: Notes): Notes {
  return notes.length === 0 ? [] : ['A real run would say:', ...notes.map((note) => `  ${note}`)];
}

/** Shows a line of progress at once. */
export type Tell = (line: string) => void;

/** Adds lines to the end of an ignore file, unless it has the first of them. */
export function appendLines(tree: Tree, file: string, lines: readonly [string, ...string[]]): void {
  const text = tree.read(file, 'utf-8') ?? '';
  if (text.split(/\r?\n/).includes(lines[0])) return;
  tree.write(file, `${text}${/[^\n]$/.test(text) ? '\n' : ''}${lines.join('\n')}\n`);
}

export function writeIfMissing(tree: Tree, file: string, text: string): void {
  if (!tree.exists(file)) tree.write(file, text);
}
