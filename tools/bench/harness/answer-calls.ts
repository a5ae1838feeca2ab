interface Call {
  readonly method: string;
  readonly args: never[];
}

/** Serves a `Child`. A method that fails ends the process with its error, and so does the parent's end. */
export function answerCalls(methods: Readonly<Record<string, (...args: never[]) => unknown>>): void {
  process.on('disconnect', () => process.exit());
  process.on('message', ({ method, args }: Call) => {
    void Promise.resolve(methods[method]?.(...args)).then((result) => process.send?.({ result }));
  });
}

/** The most memory that this process has held. */
export function peakMegabytes(): number {
  return process.resourceUsage().maxRSS / 1024;
}
