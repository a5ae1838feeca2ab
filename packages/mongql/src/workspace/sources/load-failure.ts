import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { relativePath } from '../projects/paths.js';
import { messageOf, WorkspaceError } from '../workspace-error.js';

/** Tells what went wrong in loading `entry`, at the innermost line of the user's own code. */
export function loadFailure(
  error: unknown,
  root: string,
  entry: string,
  sourceLine: (path: string, line: number) => number,
): WorkspaceError {
  const stack = (error instanceof Error ? (error.stack ?? '') : '').replaceAll(sep, '/');
  const prefix = `${root.replaceAll(sep, '/')}/`;
  const own = fileURLToPath(new URL('../../', import.meta.url)).replaceAll(sep, '/');
  const frame = stack
    .split('\n')
    .filter((line) => line.includes(prefix) && !line.includes(own))
    .map((line) => /^(.+?):(\d+):\d+\)?$/.exec(line.slice(line.indexOf(prefix) + prefix.length)))
    .find((match) => match && !match[0].includes('node_modules/'));
  const entryPath = relativePath(root, entry);
  const place = frame ? `${frame[1]}:${sourceLine(frame[1] ?? '', Number(frame[2]))}` : entryPath;
  const importer = frame && frame[1] !== entryPath ? ` (imported through ${entryPath})` : '';
  // jiti repeats a syntax error's place, and Node lists its own modules, after the first line.
  const message = messageOf(error).replace(/\s*\n(Require stack:[^]*| \S.*:\d+:\d+$)/, '');
  const reason = message.replaceAll(root + sep, '').trim();
  if (!frame && /^[^\n:]+:\d+: /.test(reason)) return new WorkspaceError(reason, { cause: error });
  return new WorkspaceError(`${place}: ${reason}${importer}`, { cause: error });
}
