/**
 * `{ ...first, ...second }`, for objects that each request makes. Node 20 gives each spread that adds keys a hidden class
 * of its own, which takes several times as long and slows all code that reads the object. Not for keys that a client chose.
 */
export function merged<First extends object, Second extends object>(
  first: First,
  second: Second,
): First & Second {
  return Object.assign({}, first, second);
}
