import mongoose from 'mongoose';
import { apiError, type Context, type Viewer } from 'mongql';
import type { Tokens } from 'mongql/server';

interface ViewerContext extends Context {
  /** For a sign-in resolver: a token that makes its bearer the viewer with this id. */
  readonly issueToken: (viewerId: string) => Promise<string>;
}

/**
 * Says who the viewer is: `user.id` owns what a request creates, and decides what Self and Others show.
 * Here it comes from `Authorization: Bearer <token>`. Put your own sessions or identity provider in its place.
 */
export async function viewerContext(request: Request, tokens: Tokens): Promise<ViewerContext> {
  const authorization = request.headers.get('authorization');
  if (!authorization) return { user: null, issueToken: tokens.issue };

  const user = await tokens.viewerOf(authorization.replace(/^Bearer +/i, ''));
  if (!user)
    throw apiError('UNAUTHENTICATED', 'The token is not valid, or has expired. Sign in again without it.');

  // Read for each request and not kept in the token, so that taking the role away counts at once.
  const author = await mongoose.model('Author').findById(user.id).select('role').lean<Pick<Viewer, 'role'>>();
  return { user: { ...user, role: author?.role }, issueToken: tokens.issue };
}
