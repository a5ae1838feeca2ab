import { fileURLToPath } from 'node:url';

/** The root of this checkout. */
export const repositoryRoot: string = fileURLToPath(new URL('..', import.meta.url));
