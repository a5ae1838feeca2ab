import { createInterface } from 'node:readline';
import { spawnTethered, type Tethered } from '../processes/tethered.js';
import { WorkspaceError } from '../workspace-error.js';
import { replicaSetName } from './replica-set.js';

export const loopback = '127.0.0.1';
/** How long a mongod may take to write its data out. */
export const SHUTDOWN_MS = 30_000;

// mongod's exit code for data of a version that it does not read.
const OTHER_VERSION = 62;

export interface Launch {
  readonly binary: string;
  readonly port: number;
  readonly dbPath: string;
  readonly isMember: boolean;
}

/** Resolves when the process listens on loopback. A member of a replica set has yet to be configured. */
export async function launchMongod({ binary, port, dbPath, isMember }: Launch): Promise<Tethered> {
  const mongod = spawnTethered(binary, [
    ...['--bind_ip', loopback, '--port', String(port), '--dbpath', dbPath, '--wiredTigerCacheSizeGB', '1'],
    ...(process.platform === 'win32' ? [] : ['--nounixsocket']),
    // A member would otherwise wait at shutdown for its clients to find another.
    ...(isMember
      ? ['--replSet', replicaSetName, '--setParameter', 'shutdownTimeoutMillisForSignaledShutdown=0']
      : []),
  ]);
  const complaints: string[] = [];
  const listening = new Promise<void>((resolve) => {
    const pipes = [mongod.child.stdout, mongod.child.stderr];
    const readers = pipes.map((pipe) => createInterface(pipe));
    const read = (line: string): void => {
      if (!line.startsWith('{') || /"s":"[EF]"/.test(line)) complaints.push(line);
      if (!line.includes('Waiting for connections')) return;
      for (const reader of readers) reader.close();
      // The rest of its log is dropped. A full pipe would stop it.
      for (const pipe of pipes) pipe.resume();
      resolve();
    };
    for (const reader of readers) reader.on('line', read);
  });
  const how = await Promise.race([listening, mongod.ended]);
  if (how === undefined) return mongod;

  const log = complaints.slice(0, 5).join('\n');
  if (log.includes('DBPathInUse')) {
    throw new WorkspaceError(`Another mongod is using ${dbPath}. Stop the command that started it first.`);
  }
  if (mongod.child.exitCode === OTHER_VERSION || log.includes('featureCompatibilityVersion')) {
    throw new WorkspaceError(
      `Another version of MongoDB than ${binary} wrote ${dbPath}. Set MONGOMS_SYSTEM_BINARY to that mongod, or delete the folder to start afresh.`,
    );
  }
  throw new WorkspaceError(`${binary} did not start on ${dbPath} (${how}).\n${log}`);
}
