import { didYouMean } from '../diagnostics/did-you-mean.js';
import { isRecord } from './vocabulary.js';

export type Complain = (option: string, message: string) => void;

/** What an option's value must look like. */
export interface Rule {
  /** Completes "must be ...". */
  readonly expected: string;
  readonly fits: (value: unknown) => boolean;
  /** Checks the inside of a value that fits, and returns it without the parts that are wrong. */
  readonly inner?: (value: unknown, option: string, complain: Complain) => unknown;
}

/** Returns the value without its wrong parts, so that the run can go on to find further problems. */
export function applyRule(rule: Rule, value: unknown, option: string, complain: Complain): unknown {
  if (value === undefined) return undefined;
  if (rule.fits(value)) return rule.inner ? rule.inner(value, option, complain) : value;
  complain(option, `The option "${option}" must be ${rule.expected}, not ${describe(value)}.`);
  return undefined;
}

export const boolean: Rule = { expected: 'a boolean', fits: (value) => typeof value === 'boolean' };
export const text: Rule = {
  expected: 'a string',
  fits: (value) => typeof value === 'string' && value !== '',
};
export const callable: Rule = { expected: 'a function', fits: (value) => typeof value === 'function' };
export const anyObject: Rule = {
  expected: 'an object',
  fits: (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
};

export function matching(pattern: RegExp, expected: string): Rule {
  return { expected, fits: (value) => typeof value === 'string' && pattern.test(value) };
}

export function oneOf(...values: readonly unknown[]): Rule {
  return { expected: values.map(describe).join(' or '), fits: (value) => values.includes(value) };
}

export function either(...rules: readonly Rule[]): Rule {
  return {
    expected: rules.map(({ expected }) => expected).join(' or '),
    fits: (value) => rules.some((rule) => rule.fits(value)),
    inner: (value, option, complain): unknown => {
      const inner = rules.find((rule) => rule.fits(value))?.inner;
      return inner ? inner(value, option, complain) : value;
    },
  };
}

export function listOf(item: Rule): Rule {
  return {
    expected: 'a list',
    fits: Array.isArray,
    inner: (list, option, complain) =>
      Array.from(list as unknown[], (value, index) =>
        applyRule(item, value ?? null, `${option}[${index}]`, complain),
      ).filter((value) => value !== undefined),
  };
}

export function mapOf(value: Rule, key: Rule = text): Rule {
  return objectRule((name, option, complain) => {
    if (key.fits(name)) return value;
    complain(option, `The key of the option "${option}" must be ${key.expected}.`);
    return undefined;
  });
}

export function keys(rules: Readonly<Record<string, Rule>>): Rule {
  return objectRule((name, option, complain) => {
    if (Object.hasOwn(rules, name)) return rules[name];
    const valid = Object.keys(rules);
    complain(option, `Unknown option "${option}".${didYouMean(name, valid) || ` Use ${valid.join(', ')}.`}`);
    return undefined;
  });
}

function objectRule(ruleFor: (name: string, option: string, complain: Complain) => Rule | undefined): Rule {
  return {
    expected: 'an object',
    fits: isRecord,
    inner: (object, parent, complain) =>
      Object.fromEntries(
        Object.entries(object as Record<string, unknown>).flatMap(([name, value]) => {
          const option = parent ? `${parent}.${name}` : name;
          const rule = ruleFor(name, option, complain);
          const checked = rule && applyRule(rule, value, option, complain);
          return checked === undefined ? [] : [[name, checked]];
        }),
      ),
  };
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return String(value);
}
