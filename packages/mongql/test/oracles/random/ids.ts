import fc from 'fast-check';
import mongoose from 'mongoose';
import { mapLeaves } from './plain.js';
import type { Traits } from './traits.js';

// A case names ids by tokens, so that it means the same under any traits:
// `#3` is a thing, `@0` a person and `~1` a list item.
const TOKEN = /^[#@~]\d$/;

export const VIEWER = '@0';
export const THINGS = ['#0', '#1', '#2', '#3', '#4', '#5', '#6', '#7'];
export const thingToken = fc.constantFrom(...THINGS);

/** What a `post('find')` hook drops. */
export const DROPPED = ['#1', '#4'];

const isText = (token: string, traits: Traits) =>
  (token[0] === '#' && traits.ids === 'text') || (token[0] === '@' && traits.owner === 'text');

/** As text, an even number and the next differ in case alone. */
export function idText(token: string, traits: Traits) {
  const number = Number(token[1]);
  if (!isText(token, traits)) return `${'#@~'.indexOf(token[0]!) + 1}a${number}`.padStart(24, '0');
  const word = (token[0] === '#' ? 'thing-' : 'person-') + 'abcde'[Math.floor(number / 2)];
  return number % 2 ? word.toUpperCase() : word;
}

/** An untyped path holds its id in either form. */
export function storedId(token: string, traits: Traits, asText = false) {
  const text = idText(token, traits);
  return asText || isText(token, traits) ? text : new mongoose.Types.ObjectId(text);
}

/** A request's value with the ids that its tokens stand for. */
export const withIds = <T>(value: T, traits: Traits) =>
  mapLeaves(value, (leaf) => (typeof leaf === 'string' && TOKEN.test(leaf) ? idText(leaf, traits) : leaf));

/** Ids that the server made up differ from run to run. */
export const withoutNewIds = <T>(value: T) =>
  mapLeaves(value, (leaf) =>
    typeof leaf === 'string' && /^(?!0{20})[\da-f]{24}$/.test(leaf) ? 'new' : leaf,
  );
