import { spawn } from 'node:child_process';
import { once } from 'node:events';

// Empty counts as unset, so the settings of whoever runs the tests never reach a server.
const noSettings = { NODE_ENV: '', HOST: '', PORT: '0', MONGODB_URI: '', TOKEN_SECRET: '' };

/** Runs a command that serves the API, on a free port unless `env` names one. */
export function launchServer(command: string, args: string[], env: NodeJS.ProcessEnv, cwd?: string) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...noSettings, ...env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'close').then(([code]) => code as number | null);

  return {
    exited,
    output: () => output,
    /** The address, once it is printed. */
    url: () =>
      new Promise<string>((resolve, reject) => {
        const look = () => {
          const url = /^Serving (\S+)\n/m.exec(output)?.[1];
          if (url) resolve(url);
        };
        look();
        child.stdout.on('data', look);
        void exited.then((code) => reject(new Error(`The server ended with ${code}:\n${output}`)));
      }),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}
