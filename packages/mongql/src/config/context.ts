import type { ClientSession } from 'mongoose';

/** The signed-in person. mongql reads `_id`, else `id`. Apps add their own members by module augmentation. */
export interface Viewer {
  readonly id?: unknown;
  readonly _id?: unknown;
  /** When the sign-in runs out. Subscriptions end then. */
  readonly expiresAt?: Date | undefined;
}

/** The GraphQL context. Apps add their own members by module augmentation. */
export interface Context {
  readonly user?: Viewer | null | undefined;
  /** Present in the hooks of a multi mutation that runs as a transaction. */
  readonly dbSession?: ClientSession | undefined;
}

/** What a role's functions get. They are never called for a visitor. */
export type ViewerContext = Context & { readonly user: NonNullable<Context['user']> };
