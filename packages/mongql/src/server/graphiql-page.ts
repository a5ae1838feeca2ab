import type { GraphiQLOptions } from 'graphql-yoga';

// When GraphiQL opens on several tabs, each jumps aside under the pointer and misses the click.
const steadyTabs = '<style>.graphiql-tab { transform: none !important; }</style>';

/** GraphiQL in one page, with no CDN. Its 9 MB of scripts are loaded only when someone opens it. */
export async function graphiqlPage(options: GraphiQLOptions): Promise<string> {
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  return renderGraphiQL(options).replace('<head>', `<head>${steadyTabs}`);
}
