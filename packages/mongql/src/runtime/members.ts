import { isRecord } from '../config/vocabulary.js';

/** The value that some names lead to in an input. Under a member that is null, it is null. */
export function memberAt(input: unknown, [name, ...rest]: readonly string[]): unknown {
  if (name === undefined || input === null) return input;
  return isRecord(input) && Object.hasOwn(input, name) ? memberAt(input[name], rest) : undefined;
}

export function putAt(
  object: Record<string, unknown>,
  [name = '', ...rest]: readonly string[],
  value: unknown,
): void {
  if (rest.length === 0) object[name] = value;
  else putAt((object[name] = isRecord(object[name]) ? object[name] : {}), rest, value);
}
