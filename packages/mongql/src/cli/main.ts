import { stopRequest } from '../workspace/processes/stop-request.js';
import { runCli } from './run-cli.js';

const code = await runCli(process.argv.slice(2), {
  cwd: process.cwd(),
  out: (line) => console.log(line),
  error: (line) => console.error(line),
  progress: (text) => process.stderr.isTTY && process.stderr.write(`\r\x1B[K${text}`),
  interrupted: (options) =>
    options?.orOrphaned
      ? stopRequest()
      : new Promise((resolve) => ['SIGINT', 'SIGTERM'].forEach((signal) => process.once(signal, resolve))),
});

// A schema file may have left a timer or a socket open. Pipes are flushed first, or their end would be lost.
process.stderr.write('', () => process.stdout.write('', () => process.exit(code)));
