import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/**
 * Writes the files whose text differs, and returns their paths. All are staged before any is renamed into
 * place, so a full disk or a denied folder leaves the previous output standing.
 */
export function writeTexts(texts: ReadonlyMap<string, string>): string[] {
  const changed = [...texts].filter(([file, text]) => !holdsText(file, text));
  const staged: string[] = [];
  try {
    for (const [file, text] of changed) {
      mkdirSync(dirname(file), { recursive: true });
      staged.push(stagingPath(file));
      writeFileSync(stagingPath(file), text);
    }
    for (const [file] of changed) renameSync(stagingPath(file), file);
  } finally {
    for (const file of staged) rmSync(file, { force: true });
  }
  return changed.map(([file]) => file);
}

/** Whether a file has this text. A checkout's CRLF line ends are no difference. */
export function holdsText(file: string, text: string): boolean {
  return existsSync(file) && readFileSync(file, 'utf8').replaceAll('\r\n', '\n') === text;
}

function stagingPath(file: string): string {
  return `${file}.${process.pid}.tmp`;
}
