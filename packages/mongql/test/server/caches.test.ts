import { parse } from 'graphql';
import { describe, expect, test } from 'vitest';
import { BoundedCache } from '../../src/server/bounded-cache.js';
import { bytesHeldBy } from '../../src/server/document-cache.js';

const repeat = (count: number, text: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => text(index)).join(' ');

describe('a bounded cache', () => {
  const keptOf = (cache: BoundedCache<string, string>, keys: string) =>
    [...keys].filter((key) => cache.get(key)).join('');
  function full() {
    const cache = new BoundedCache<string, string>(100);
    for (const key of 'abcdefghij') cache.set(key, key, 10);
    return cache;
  }

  test('drops as many of the least recently used as it must', () => {
    const cache = full();
    cache.get('a');
    cache.set('k', 'k', 25);
    expect(keptOf(cache, 'abcdefghijk')).toBe('aefghijk');
  });

  test('counts a key that is set again once, and lets no large value push the others out', () => {
    const cache = full();
    cache.set('j', 'again', 10);
    cache.set('k', 'k', 26);
    expect(keptOf(cache, 'abcdefghijk')).toBe('abcdefghij');
  });
});

test('a document weighs more for its comments, and for fragments that multiply', () => {
  const weigh = (source: string) => bytesHeldBy(parse(source));
  expect(weigh(`{ a } ${'#\n'.repeat(1000)}`)).toBeGreaterThan(10 * weigh(`{ a } #${'x'.repeat(2000)}`));
  const spreading = (name: string) =>
    `{ ${repeat(40, (n) => `a${n} { ...${name} }`)} } fragment Wide on T { ${repeat(40, (n) => `b${n}`)} } fragment Slim on T { b }`;
  expect(weigh(spreading('Wide'))).toBeGreaterThan(3 * weigh(spreading('Slim')));
});
