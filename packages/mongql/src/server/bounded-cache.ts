interface Entry<Value> {
  readonly value: Value;
  readonly bytes: number;
}

/** Keeps the most recently used values that fit into a number of bytes. */
export class BoundedCache<Key, Value> {
  // A Map keeps its keys in the order of their insertion, so the first is the one to go.
  private readonly entries: Map<Key, Entry<Value>> = new Map();
  private bytes: number = 0;

  constructor(private readonly maxBytes: number) {}

  get(key: Key): Value | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry.value;
  }

  /** A value that would take over a quarter of the room is not kept, so that one cannot push all others out. */
  set(key: Key, value: Value, bytes: number): void {
    this.delete(key);
    if (bytes > this.maxBytes / 4) return;
    this.entries.set(key, { value, bytes });
    this.bytes += bytes;
    for (const oldest of this.entries.keys()) {
      if (this.bytes <= this.maxBytes) break;
      this.delete(oldest);
    }
  }

  private delete(key: Key): void {
    this.bytes -= this.entries.get(key)?.bytes ?? 0;
    this.entries.delete(key);
  }
}
