/** The reads that have to finish before an answer is complete. */
export type Waits = Promise<void>[];

/**
 * Loads many keys in one read, and answers synchronously once they are loaded. Unlike a DataLoader it makes one
 * promise for a batch, not one for each key, which is what keeps field resolvers synchronous after a prefetch.
 */
export class Batch<Key, Value> {
  private readonly values = new Map<string, Value>();
  private readonly loading = new Map<string, Promise<void>>();
  private next: { readonly keys: Map<string, Key>; readonly done: Promise<void> } | undefined;

  /** `fetch` gives the values by the text of their keys. */
  constructor(
    private readonly fetch: (keys: ReadonlyMap<string, Key>) => Promise<Iterable<readonly [string, Value]>>,
  ) {}

  /** The value of a key. Until that is loaded, this adds the read to `waits` and gives nothing. */
  get(text: string, key: Key, waits: Waits): Value | undefined {
    const value = this.values.get(text);
    if (value !== undefined) return value;
    let done = this.loading.get(text);
    if (!done) {
      const batch = (this.next ??= this.schedule());
      batch.keys.set(text, key);
      this.loading.set(text, (done = batch.done));
    }
    if (waits.at(-1) !== done) waits.push(done);
    return undefined;
  }

  private schedule(): NonNullable<Batch<Key, Value>['next']> {
    const keys = new Map<string, Key>();
    // A tick that is queued from a microtask runs after all the microtasks, so every sibling has asked by then.
    const settled = new Promise<void>((resolve) => queueMicrotask(() => process.nextTick(resolve)));
    const done = settled.then(async () => {
      this.next = undefined;
      for (const [text, value] of await this.fetch(keys)) this.values.set(text, value);
    });
    // Whoever asked may have failed before it came to wait.
    done.catch(() => undefined);
    return { keys, done };
  }
}
