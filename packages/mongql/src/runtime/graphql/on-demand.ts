import { recordOf } from '../../config/vocabulary.js';

const READERS = Symbol('readers');

type Readers<Name extends string> = Readonly<Record<Name, () => Promise<unknown>>>;

/** A value that is worked out when it is first selected, or never. */
export function once<Value>(make: () => Promise<Value>): () => Promise<Value> {
  let value: Promise<Value> | undefined;
  return () => (value ??= make());
}

/**
 * Gives objects members that are read when they are selected. All of them share their getters: V8 keeps a getter of
 * an object literal, and with it the request's rows, until a full garbage collection.
 */
export function onDemand<const Name extends string>(
  names: readonly Name[],
): (readers: Readers<Name>, plain?: object) => object {
  const getters = recordOf(names, (name) => ({
    enumerable: true,
    configurable: true,
    get(this: { [READERS]: Readers<Name> }): Promise<unknown> {
      return this[READERS][name]();
    },
  }));
  return (readers, plain) => Object.defineProperties({ [READERS]: readers, ...plain }, getters);
}
