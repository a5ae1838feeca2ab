import { parse, subscribe, validate, type GraphQLSchema } from 'graphql';
import { expect, onTestFinished } from 'vitest';

type Json = ReturnType<typeof JSON.parse>;

/** A subscription on graphql-js, whose events are read as a client receives them. It ends with the test. */
export async function open(
  schema: GraphQLSchema,
  source: string,
  contextValue: object,
  variableValues?: Json,
) {
  const document = parse(source);
  expect(validate(schema, document)).toEqual([]);
  const stream = await subscribe({ schema, document, contextValue, variableValues });
  if (!(Symbol.asyncIterator in stream)) {
    const [{ message, extensions }] = JSON.parse(JSON.stringify(stream.errors));
    throw Object.assign(new Error(message), extensions);
  }
  const close = async () => void (await stream.return());
  onTestFinished(close);
  /** The next result, or nothing after the last. */
  const result = async (): Promise<Json> => JSON.parse(JSON.stringify((await stream.next()).value ?? null));
  const next = async (): Promise<Json> => {
    const { data, errors } = await result();
    if (errors) throw new Error(`${source}\n${JSON.stringify(errors, null, 1)}`);
    return Object.values(data)[0];
  };
  /** The events up to and with the first that passes a test. */
  const until = async (isLast: (event: Json) => boolean) => {
    const events: Json[] = [await next()];
    while (!isLast(events.at(-1))) events.push(await next());
    return events;
  };
  return { result, next, until, close };
}

/** The same, once it has said READY. */
export async function ready(...request: Parameters<typeof open>) {
  const subscription = await open(...request);
  expect((await subscription.next()).kind).toBe('READY');
  return subscription;
}

/** What a client holds after it has applied events to a list. */
export function applied(nodes: Json[], events: Json[]) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  for (const { kind, id, node } of events) {
    if (kind === 'REMOVED') byId.delete(id);
    else if (node) byId.set(id, node);
  }
  return byId;
}
