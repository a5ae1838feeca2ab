import { StartError } from './start-error.js';
import { minSecretLength } from './tokens.js';

export interface Environment {
  readonly production: boolean;
  /** Not in production, and reachable from this machine alone. */
  readonly local: boolean;
  readonly host: string;
  readonly port: number;
  readonly databaseUri: string;
  readonly tokenSecret: string;
}

const loopback = /^(localhost|::1|127(\.\d+){3})$/;
const localSecret = 'known to everyone, so only for local development';

/** Reads the settings, and names every wrong one at once. An empty variable counts as unset. */
export function readEnvironment(
  variables: NodeJS.ProcessEnv,
  defaultDatabase: string,
  hasTokens: boolean = true,
): Environment {
  const { NODE_ENV, HOST, PORT, MONGODB_URI, TOKEN_SECRET } = variables;
  const production = NODE_ENV === 'production';
  const host = HOST || '127.0.0.1';
  const local = !production && loopback.test(host);
  const port = PORT || '4000';
  const databaseUri = MONGODB_URI || `mongodb://127.0.0.1:27017/${defaultDatabase}`;
  const tokenSecret = TOKEN_SECRET || localSecret;

  const problems: string[] = [];
  if (!/^\d+$/.test(port) || Number(port) > 65_535) {
    problems.push(`PORT must be a number from 0 to 65535, not ${JSON.stringify(port)}.`);
  }
  if (production && !MONGODB_URI) problems.push('MONGODB_URI must be set in production.');
  if (!/^mongodb(\+srv)?:\/\//.test(databaseUri)) {
    problems.push('MONGODB_URI must start with mongodb:// or mongodb+srv://.');
  }
  if (hasTokens && !local && tokenSecret === localSecret) {
    const when = production ? 'in production' : 'when HOST is not loopback';
    problems.push(`TOKEN_SECRET must be set ${when}. Make one with: openssl rand -hex 32`);
  }
  if (hasTokens && tokenSecret.length < minSecretLength) {
    problems.push(`TOKEN_SECRET must have at least ${minSecretLength} characters.`);
  }
  if (problems.length > 0) throw new StartError(problems.join('\n'));

  return { production, local, host, port: Number(port), databaseUri, tokenSecret };
}
