import { isAbsolute, posix, relative, sep } from 'node:path';

/** The path from one absolute path to another, with forward slashes on every platform. */
export function relativePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/');
}

export function isInside(folder: string, file: string): boolean {
  const path = relative(folder, file);
  return path !== '..' && !path.startsWith(`..${sep}`) && !isAbsolute(path);
}

/** How a module in `folder` imports `file`. Both are paths from the workspace root. */
export function relativeSpecifier(folder: string, file: string): string {
  const path = posix.relative(`/${folder}`, `/${file}`).replace(/\.([cm]?)tsx?$/, '.$1js');
  return path.startsWith('../') ? path : `./${path}`;
}
