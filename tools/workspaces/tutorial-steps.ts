import { textOf } from '../docs/pages.js';

export interface RequestStep {
  readonly kind: 'request';
  readonly query: string;
  readonly viewer: string | undefined;
  /** The root field's value, as JSON. */
  readonly gives: string | undefined;
  readonly failsWith: string | undefined;
}

export type Step =
  | RequestStep
  | { readonly kind: 'files'; readonly files: Record<string, string> }
  | { readonly kind: 'command' | 'running' | 'printed' | 'event' | 'report'; readonly text: string };

const PLAIN_BLOCKS = { 'sh running': 'running', text: 'printed', json: 'event', md: 'report' } as const;

function stepsOfBlock(info: string, text: string): Step[] {
  const path = /^(?:\/\/|#) (\S+\.\w+)\n/.exec(text)?.[1];
  if (path) return [{ kind: 'files', files: { [path]: `${text}\n` } }];
  if (info === 'sh') return text.split('\n').map((line) => ({ kind: 'command', text: line }));
  if (info in PLAIN_BLOCKS) return [{ kind: PLAIN_BLOCKS[info as keyof typeof PLAIN_BLOCKS], text }];
  if (info !== 'graphql') throw new Error(`The tutorial has a block that is no step:\n${text}`);

  const comment = (words: string): string | undefined => new RegExp(`^# ${words} (.*)`, 'm').exec(text)?.[1];
  const [viewer, gives, failsWith] = ['as', 'gives', 'fails with'].map(comment);
  return [{ kind: 'request', query: text, viewer, gives, failsWith }];
}

/** Every code block of the tutorial, in order. Files that follow one another are saved together. */
export function tutorialSteps(): Step[] {
  const steps: Step[] = [];
  for (const [, info = '', text = ''] of textOf('docs/tutorial.md').matchAll(/^```(.*)\n([^]*?)\n```$/gm)) {
    for (const step of stepsOfBlock(info, text)) {
      const last = steps.at(-1);
      if (step.kind === 'files' && last?.kind === 'files') Object.assign(last.files, step.files);
      else steps.push(step);
    }
  }
  return steps;
}
