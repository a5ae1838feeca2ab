import { createRequire } from 'node:module';
import { StartError } from './start-error.js';

interface Peer {
  readonly oldest: string;
  readonly load: () => Promise<unknown>;
  /** The option with which it is not needed. */
  readonly unless?: string;
}

// mongql takes any version of these, so that it installs beside an app that has them for something else.
const peers = {
  'graphql-yoga': { oldest: '5.24.1', load: (): Promise<unknown> => import('graphql-yoga') },
  '@graphql-yoga/render-graphiql': {
    oldest: '5.24.1',
    load: (): Promise<unknown> => import('@graphql-yoga/render-graphiql'),
    unless: 'graphiql: false',
  },
  'graphql-ws': {
    oldest: '6.0.0',
    load: (): Promise<unknown> => import('graphql-ws'),
    unless: 'webSockets: false',
  },
  ws: { oldest: '8.17.1', load: (): Promise<unknown> => import('ws'), unless: 'webSockets: false' },
  jose: { oldest: '6.0.0', load: (): Promise<unknown> => import('jose') },
} satisfies Record<string, Peer>;

export type PeerName = keyof typeof peers;

function versionOf(name: PeerName): string | undefined {
  try {
    return (createRequire(import.meta.url)(`${name}/package.json`) as { version: string }).version;
  } catch {
    return undefined;
  }
}

async function isMissing({ load }: Peer): Promise<boolean> {
  try {
    await load();
    return false;
  } catch (error) {
    if (String((error as NodeJS.ErrnoException).code).endsWith('MODULE_NOT_FOUND')) return true;
    throw error;
  }
}

async function problemWith(name: PeerName): Promise<string | undefined> {
  const peer: Peer = peers[name];
  const version = versionOf(name);
  const otherwise = peer.unless ? ` (not needed with \`${peer.unless}\`)` : '';
  // A package that was bundled has no manifest, and loads all the same.
  if (!version) return (await isMissing(peer)) ? `${name} is not installed${otherwise}` : undefined;
  const isOld = version.localeCompare(peer.oldest, 'en', { numeric: true }) < 0;
  return isOld ? `${name} is ${version}, and must be ${peer.oldest} or later${otherwise}` : undefined;
}

/** In the package manager that started this process, if one did. */
function installCommand(): string {
  const manager = /^(yarn|pnpm|bun)\//.exec(process.env.npm_config_user_agent ?? '')?.[1];
  return manager ? `${manager} add` : 'npm install';
}

/** Names every package that is missing or too old, in one error. */
export async function requirePeers(names: readonly PeerName[]): Promise<void> {
  const problems = await Promise.all(names.map(problemWith));
  const wanted = names.filter((_name, index) => problems[index]);
  if (wanted.length === 0) return;
  throw new StartError(
    [
      'mongql/server lacks packages:',
      ...problems.filter(Boolean).map((problem) => `- ${problem}`),
      'Install them where mongql is installed:',
      `  ${installCommand()} ${wanted.map((name) => `${name}@${peers[name].oldest.split('.', 1)[0]}`).join(' ')}`,
    ].join('\n'),
  );
}
