import { readFileSync } from 'node:fs';

/** Reads a file that a person may have saved: UTF-8 or UTF-16, with any line ends. Lines end on `\n`. */
export function readText(file: string): string {
  const bytes = readFileSync(file);
  try {
    return new TextDecoder(detectEncoding(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    const lines = bytes.toString('utf8').split('\n');
    const line = Math.max(lines.findIndex((text) => text.includes('\uFFFD')) + 1, 1);
    throw new Error(`${file}:${line}: this is neither UTF-8 nor UTF-16. Save the file as UTF-8.`);
  }
}

function detectEncoding([first, second]: Buffer): string {
  // Source text starts with ASCII, so a zero byte gives UTF-16 away even without a byte-order mark.
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}
