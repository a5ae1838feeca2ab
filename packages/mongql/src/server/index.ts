export type { Bounds } from './bounds.js';
export type { Cors } from './cross-site.js';
export { createHandler, type Handler } from './handler.js';
export { issueToken } from './issue-token.js';
export type { HandlerOptions, MakeContext } from './options.js';
export { serve, type RunningServer, type ServeOptions } from './serve.js';
export { createTokens, type Tokens, type TokenViewer } from './tokens.js';
