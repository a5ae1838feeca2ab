import type { IncomingMessage } from 'node:http';
import type { GraphiQLOptions, Plugin, YogaMaskedErrorOpts } from 'graphql-yoga';
import type { Context } from '../config/context.js';
import type { Mongql } from '../engine/mongql.js';
import type { Bounds } from './bounds.js';
import type { Cors } from './cross-site.js';
import { StartError } from './start-error.js';

/** Says who asks. It runs for each operation, and again and again while a subscription lasts. */
export type MakeContext<Extras> = (request: Request, extras: Extras) => Context | Promise<Context>;

/** `Raw` is the host's own request, such as Express's or Fastify's. */
export interface HandlerOptions<Raw = IncomingMessage> {
  readonly mongql: Pick<Mongql, 'generateSchema'>;
  /** Without it, everyone is a visitor. */
  readonly context?: MakeContext<{ readonly raw: Raw }> | undefined;
  readonly bounds?: Partial<Bounds> | undefined;
  /** By default an unexpected error is logged, and the client learns only that there was one. */
  readonly maskedErrors?: boolean | Partial<YogaMaskedErrorOpts> | undefined;
  /** By default the handler leaves CORS to its host, and `serve` lets any origin call without cookies. */
  readonly cors?: Cors | false | undefined;
  /** On by default, unless `NODE_ENV` is `production`. */
  readonly graphiql?: GraphiQLOptions | boolean | undefined;
  /** Subscriptions over server-sent events. On by default. */
  readonly sse?: boolean | undefined;
  readonly plugins?: readonly Plugin[] | undefined;
}

const handlerOptions = ['mongql', 'context', 'bounds', 'maskedErrors', 'cors', 'graphiql', 'sse', 'plugins'];

/** A misspelt option would leave a bound or a guard at its default in silence. */
export function checkOptions(
  caller: string,
  options: { readonly mongql?: HandlerOptions['mongql']; readonly context?: unknown } | undefined,
  more: readonly string[] = [],
): void {
  if (typeof options?.mongql?.generateSchema !== 'function')
    throw new StartError(`${caller} needs { mongql }: an instance of Mongql, as in generated/index.ts.`);
  const known = [...handlerOptions, ...more];
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown) throw new StartError(`${caller} has no option ${unknown}. It takes ${known.join(', ')}.`);
  if (options.context !== undefined && typeof options.context !== 'function')
    throw new StartError(`The context of ${caller} must be a function of the request that gives { user }.`);
}
