import { literal } from '../../typescript/type-text.js';

/** A key in an object literal or an interface. A plain `__proto__` would set the prototype. */
export function propertyKey(name: string): string {
  if (name === '__proto__') return `[${literal(name)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name);
}

/** A template literal, which keeps the lines of a long text apart in a review. */
export function backquote(text: string): string {
  return `\`${text.replace(/\\|`|\$\{/g, '\\$&')}\``;
}
