let made = 0;

/** A value that is worked out when it is first asked for, or never. */
export function once<Value>(make: () => Promise<Value>): () => Promise<Value> {
  let value: Promise<Value> | undefined;
  return () => (value ??= make());
}

/**
 * A member of a page that is read when it is awaited, which an executor does when it is selected. To code that copies,
 * logs or hashes the page it is a small plain value, and sets no read off.
 */
export class Later<Value> implements PromiseLike<Value> {
  /** Tells two pages apart, for a cache that goes by their contents. */
  readonly serial: number = made++;
  readonly #read: () => Promise<Value>;

  constructor(read: () => Promise<Value>) {
    this.#read = read;
  }

  then<Done = Value, Failed = never>(
    onValue?: ((value: Value) => Done | PromiseLike<Done>) | null,
    onError?: ((error: unknown) => Failed | PromiseLike<Failed>) | null,
  ): Promise<Done | Failed> {
    return this.#read().then(onValue, onError);
  }

  catch<Failed>(onError: (error: unknown) => Failed | PromiseLike<Failed>): Promise<Value | Failed> {
    return this.#read().catch(onError);
  }

  finally(onEnd: () => void): Promise<Value> {
    return this.#read().finally(onEnd);
  }
}
