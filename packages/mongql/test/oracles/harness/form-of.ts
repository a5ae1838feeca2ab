/** All that code could tell of a value: its prototypes, the order of its keys, and -0 from 0. */
export function formOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const prototype = Object.getPrototypeOf(value);
  if (value instanceof Uint8Array) return [prototype, Buffer.from(value).toString('hex')];
  if (value instanceof Date) return [prototype, value.getTime()];
  if (value instanceof RegExp) return [prototype, String(value)];
  return [prototype, Reflect.ownKeys(value).map((key) => [key, formOf(Reflect.get(value, key))])];
}
