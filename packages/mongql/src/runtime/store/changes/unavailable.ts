import type { GraphQLError } from 'graphql';
import { apiError } from '../../errors.js';

const logged = new Set<string>();

/** What fails for one subscriber mostly fails for all, and once is enough to say so. */
export function logOnce(message: string, cause?: unknown): void {
  if (logged.has(message)) return;
  logged.add(message);
  process.emitWarning(cause instanceof Error ? `${message} (${cause.message})` : message, 'MongqlWarning');
}

/** The client learns that there are no live updates. The reason and its fix are for the log. */
export function unavailable(reason: string, cause?: unknown): GraphQLError {
  logOnce(`Live updates are not available. ${reason}`, cause);
  return apiError('UNAVAILABLE', "Live updates are not available. The server's log says why.");
}
