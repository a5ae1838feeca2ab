import mongoose from 'mongoose';
import { Mongql } from 'mongql';
import { serve } from 'mongql/server';
import { answerCalls } from '../harness/answer-calls.js';
import { TOKEN_SECRET } from './notes.js';

/** Serves private notes with live updates, and gives the address. */
async function start(uri: string): Promise<string> {
  Object.assign(process.env, { HOST: '127.0.0.1', PORT: '0', MONGODB_URI: uri, TOKEN_SECRET });
  const schema: mongoose.Schema = new mongoose.Schema({
    text: String,
    writtenAt: Number,
    user: { type: mongoose.Schema.Types.ObjectId, index: true },
  });
  schema.mongql = { resource: 'note', owner: 'user', readers: 'private', live: true };
  const { url } = await serve({
    mongql: new Mongql({ styles: ['compact'], Schemas: [schema] }),
    context: async ({ headers }, { tokens }) => ({
      user: await tokens.viewerOf(headers.get('authorization')?.replace('Bearer ', '') ?? ''),
      issueToken: tokens.issue,
    }),
  });
  return url;
}

/** What is still held after a collection. */
function heldMegabytes(): number {
  gc?.();
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 2 ** 20;
}

const api = { start, heldMegabytes };
export type LiveServerApi = typeof api;
answerCalls(api);
// `serve` would only drain on the signal, and the channel to the parent keeps the process alive.
process.on('SIGTERM', () => process.exit());
