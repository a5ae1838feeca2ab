import { createClient } from 'graphql-ws';
import { expect, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { codesOf, httpClient, type GraphqlResponse } from '../../apps/api/test/http-client.js';
import type { UserWorkspace } from '../e2e/user-workspace.js';
import { DevProcess, eventually } from './dev-process.js';
import type { RequestStep, Step } from './tutorial-steps.js';

const PAGE_URL = 'http://127.0.0.1:4000/graphql';

/** Follows the tutorial as its reader would. Only the port differs, which is a free one. */
export class TutorialReader {
  /** What stays running: `mongql dev` first. */
  readonly terminals: DevProcess[] = [];
  private url: string = PAGE_URL;
  private readonly tokens: Record<string, string> = {};
  private events: AsyncIterator<unknown, unknown> | undefined;

  constructor(
    private readonly workspace: UserWorkspace,
    private readonly settings: NodeJS.ProcessEnv,
  ) {}

  async follow(step: Step): Promise<void> {
    switch (step.kind) {
      case 'command':
        return this.edit(step.text.includes('mongql resource'), () => this.workspace.run(step.text));
      case 'files':
        return this.save(step.files);
      case 'running':
        return this.start(step.text);
      case 'request':
        return this.send(step);
      case 'event':
        return expectAnswer(await this.nextEvent(), { query: 'the next event', gives: step.text });
      case 'printed':
        return eventually(() => expect(this.terminals.at(-1)?.output).toContain(step.text));
      case 'report':
        return expect(cellsOf(this.workspace.read('apps/api/src/generated/access.md'))).toContain(
          cellsOf(step.text),
        );
    }
  }

  /** With no viewer it has the trial token, as GraphiQL's first tab does. */
  async request(query: string, viewer: string = 'trial'): Promise<GraphqlResponse> {
    const response = await httpClient(this.url).request(query, {}, this.tokenOf(viewer));
    // Each sign-up has the person's name as its alias.
    if (query.includes('signUp(')) Object.assign(this.tokens, response.data);
    return response;
  }

  private tokenOf(viewer: string): string {
    const token = this.tokens[viewer];
    if (!token) throw new Error(`${viewer} has not signed up.`);
    return token;
  }

  private async edit(changesTheApi: boolean, act: () => unknown): Promise<void> {
    const [dev] = this.terminals;
    if (!dev || !changesTheApi) return void (await act());
    const [printed] = await dev.after(act, /[^]*?(Serving http|still serving)/);
    expect(printed).not.toMatch(/still serving|warning/);
  }

  private save(files: Readonly<Record<string, string>>): Promise<void> {
    const changesTheApi = Object.keys(files).some((path) => path.startsWith('packages/resources/'));
    return this.edit(changesTheApi, () => {
      for (const [path, text] of Object.entries(files))
        this.workspace.write({ [path]: text.replace(PAGE_URL, this.url) });
    });
  }

  private async start(command: string): Promise<void> {
    const terminal = new DevProcess(this.workspace.root, command.split(' '), this.settings);
    if (this.terminals.push(terminal) > 1) return;
    this.url = await terminal.serves();
    this.tokens.trial = /Bearer (\S+)/.exec(terminal.output)?.[1] ?? '';
  }

  private async send(step: RequestStep): Promise<void> {
    const { query, viewer = 'trial' } = step;
    if (!/^subscription/m.test(query)) return expectAnswer(await this.request(query, viewer), step);

    const client = createClient({
      url: this.url.replace('http', 'ws'),
      webSocketImpl: WebSocket,
      connectionParams: { authorization: `Bearer ${this.tokenOf(viewer)}` },
    });
    onTestFinished(() => client.dispose());
    this.events = client.iterate({ query });
    expectAnswer(await this.nextEvent(), step);
  }

  private async nextEvent(): Promise<GraphqlResponse> {
    return (await this.events?.next())?.value as GraphqlResponse;
  }
}

function expectAnswer(response: GraphqlResponse, { query, gives, failsWith }: Partial<RequestStep>): void {
  expect(codesOf(response), `${query}\n${JSON.stringify(response)}`).toEqual(failsWith && [failsWith]);
  if (gives) expect(Object.values(response.data as object), query).toEqual([JSON.parse(gives)]);
}

/** A Markdown table without the padding that Prettier gives it. */
function cellsOf(table: string): string {
  return table.replace(/ +/g, ' ').replace(/-{3,}/g, '---');
}
