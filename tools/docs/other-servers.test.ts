import { createYoga, type Plugin } from 'graphql-yoga';
import { execute } from 'mongql';
import { expect, it, vi } from 'vitest';
import { codeIn, textOf } from './pages.js';
import { serveProgram } from './serve-program.js';

it('makes Yoga answer through execute, with the plugin that the guide shows', async () => {
  const [program] = codeIn(textOf('docs/resolvers.md'), 'js served');
  const { schema, models } = await serveProgram(program!, { autoIndex: false });
  const user = { id: 'a'.repeat(24) };
  await models.Note!.create({ text: 'Hello', user: user.id });

  const plugin = 'plugins: [{ onExecute: ({ setExecuteFn }) => setExecuteFn(execute) }]';
  expect(textOf('docs/other-servers.md')).toContain(plugin);
  const watched = vi.fn(execute);
  const yoga = createYoga({
    schema,
    context: { ...models, user },
    plugins: [{ onExecute: ({ setExecuteFn }) => setExecuteFn(watched) } satisfies Plugin],
  });
  const response = await yoga.fetch('http://127.0.0.1/graphql?query={notes{nodes{text}}}');
  expect(await response.json()).toEqual({ data: { notes: { nodes: [{ text: 'Hello' }] } } });
  expect(watched).toHaveBeenCalledOnce();
});
