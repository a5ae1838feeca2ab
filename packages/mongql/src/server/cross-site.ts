import type { IncomingHttpHeaders } from 'node:http';
import { GraphQLError } from 'graphql';
import type { CORSOptions, Plugin } from 'graphql-yoga';
import { StartError } from './start-error.js';

/** Which other sites' pages may call the API. */
export interface Cors {
  /** `'*'`, or origins such as `https://app.example.com`. */
  readonly origin: string | readonly string[];
  /** Lets those origins send cookies. */
  readonly credentials?: boolean | undefined;
}

/** What a page may do: nothing, call without the browser's cookies, or call with them. */
export type Trust = 'none' | 'anonymous' | 'full';

export interface CrossSite {
  /** For Yoga's `cors`. */
  readonly cors: CORSOptions;
  readonly trustIn: (origin: string | null | undefined, host: string | null | undefined) => Trust;
}

const parsed = (url: string): URL | undefined => (URL.canParse(url) ? new URL(url) : undefined);

function checkOrigin(origin: string, credentials: boolean): void {
  if (origin === '*') {
    if (!credentials) return;
    throw new StartError(
      "cors.credentials with the origin '*' would let any site act as your users. List the origins.",
    );
  }
  const url = parsed(origin);
  if (origin.includes('*') || !url || `${url.protocol}//${url.host}` !== origin)
    throw new StartError(
      `cors.origin takes '*' or origins like "https://app.example.com", not ${JSON.stringify(origin)}.`,
    );
}

export function readCors(cors: Cors | false): CrossSite {
  const origins = cors ? [cors.origin].flat().map(String) : [];
  const credentials = cors && cors.credentials === true;
  for (const origin of origins) checkOrigin(origin, credentials);
  return {
    // Yoga takes an empty list for every origin.
    cors: origins.length > 0 && { origin: origins, credentials },
    trustIn(origin, host): Trust {
      // Only a browser names an origin, and only a browser adds credentials unasked.
      if (origin == null || (host && parsed(origin)?.host === host)) return 'full';
      if (!origins.includes(origin) && !origins.includes('*')) return 'none';
      return credentials ? 'full' : 'anonymous';
    },
  };
}

// A browser repeats Basic and the like by itself, as it does cookies, but never a bearer token.
const isAmbient = (authorization: string | null | undefined): boolean =>
  Boolean(authorization) && !/^Bearer /i.test(authorization ?? '');

export function dropAmbientCredentials(headers: IncomingHttpHeaders): void {
  delete headers.cookie;
  if (isAmbient(headers.authorization)) delete headers.authorization;
}

/** Any page can post a form with the browser's cookies, and CORS is not asked first, as it is for JSON. */
export function useFormGuard({ trustIn }: CrossSite): Plugin {
  return {
    onRequestParse({ request: { method, headers } }): void {
      if (method !== 'POST' || !/urlencoded/i.test(headers.get('content-type') ?? '')) return;
      if (!headers.has('cookie') && !isAmbient(headers.get('authorization'))) return;
      if (trustIn(headers.get('origin'), headers.get('host')) === 'full') return;
      throw new GraphQLError("Another site's form cannot be sent with cookies. Send JSON.", {
        extensions: { code: 'FORBIDDEN', http: { status: 403 } },
      });
    },
  };
}
