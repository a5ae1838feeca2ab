import { request } from 'node:http';

const OPTIONS = { method: 'POST', headers: { 'content-type': 'application/json' }, timeout: 60_000 };

/** Over a connection that is kept alive. It takes less processor time from the servers than `fetch` would. */
export function postJson(url: string, body: string, headers?: Record<string, string>): Promise<string> {
  return new Promise((resolve, reject) => {
    const outgoing = request(
      url,
      headers ? { ...OPTIONS, headers: { ...OPTIONS.headers, ...headers } } : OPTIONS,
      (response) => {
        let text = '';
        response.setEncoding('utf8').on('data', (chunk: string) => (text += chunk));
        response.on('error', reject).on('end', () => {
          // GraphQL reports most errors with status 200.
          if (response.statusCode === 200 && !text.includes('"errors"')) resolve(text);
          else reject(new Error(`${url} answered ${response.statusCode}: ${text.slice(0, 500)}`));
        });
      },
    );
    outgoing.on('timeout', () => outgoing.destroy(new Error(`${url} did not answer.`)));
    outgoing.on('error', reject).end(body);
  });
}
