import type { Context } from '../config/context.js';

/** What a transport knows of the client. It travels in the context, where no member of the app's can replace it. */
export interface Caller {
  /** Runs the app's `context`. */
  readonly makeContext: (request: Request) => Context | Promise<Context>;
  /** Aborts when the client has left. There is none where the transport carries no subscriptions. */
  readonly left: (() => AbortSignal) | undefined;
}

export const CALLER: unique symbol = Symbol('caller');
/** What the app's `context` gave, and the way to have it again. */
export const MADE: unique symbol = Symbol('made');

export interface CallerContext {
  readonly [CALLER]: Caller;
}

export interface MadeContext {
  readonly [MADE]: { readonly first: Context; readonly again: () => Promise<Context> };
}

export type OperationContext = Context & CallerContext & MadeContext;

export async function contextFor(caller: Caller, request: Request): Promise<Context & MadeContext> {
  const again = async (): Promise<Context> => ({ ...(await caller.makeContext(request)) });
  const first = await again();
  return { ...first, [MADE]: { first, again } };
}
