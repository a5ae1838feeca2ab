import { structuredPatch } from 'diff';

const SHOWN_LINES = 60;
// Comparing costs the square of the edits, and nobody reads more than these.
const MOST_EDITS = 2000;

/** The start of a unified diff from what a file holds to what it should. */
export function printDiff(file: string, actual: string, expected: string): string {
  const options = { context: 2, maxEditLength: MOST_EDITS };
  const patch = structuredPatch(file, file, actual.replaceAll('\r\n', '\n'), expected, '', '', options);
  if (!patch) return `${file} differs in more than ${MOST_EDITS} lines.`;
  const lines = patch.hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    ...lines,
  ]);
  const rest = lines.length > SHOWN_LINES ? [`(${lines.length - SHOWN_LINES} more lines)`] : [];
  return [`--- ${file}`, `+++ ${file} (as generated now)`, ...lines.slice(0, SHOWN_LINES), ...rest].join(
    '\n',
  );
}
