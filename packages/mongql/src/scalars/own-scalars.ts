import { GraphQLError, GraphQLScalarType, Kind, type ValueNode } from 'graphql';
import { plainValue } from './plain-value.js';

interface TextScalar {
  readonly name: string;
  /** Completes "... must be", and describes the type. */
  readonly expected: string;
  readonly accepts: (text: string) => boolean;
  /** Whether a number may stand for its text. */
  readonly numeric?: true;
  readonly parse?: (text: string) => unknown;
}

const INT64_LIMIT = 2n ** 63n;
const DECIMAL128_DIGITS = 34;

export const OWN_SCALARS: readonly GraphQLScalarType[] = [
  textScalar({
    name: 'BigInt',
    expected: 'a 64-bit whole number, as a string',
    accepts: (text) =>
      /^-?\d{1,19}$/.test(text) && BigInt(text) >= -INT64_LIMIT && BigInt(text) < INT64_LIMIT,
    numeric: true,
    parse: BigInt,
  }),
  textScalar({
    name: 'Decimal',
    expected: `a decimal number of at most ${DECIMAL128_DIGITS} digits, as a string`,
    accepts: (text): boolean => {
      const digits = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,4})?$/i.exec(text)?.[1];
      return digits !== undefined && digits.replace('.', '').replace(/^0+/, '').length <= DECIMAL128_DIGITS;
    },
    numeric: true,
  }),
  textScalar({
    name: 'Base64',
    expected: 'bytes as padded base64 text',
    accepts: (text) => Buffer.from(text, 'base64').toString('base64') === text,
    parse: (text) => Buffer.from(text, 'base64'),
  }),
  textScalar({
    name: 'Username',
    expected: '3 to 18 small letters, digits, underscores or full stops',
    accepts: (text) => /^[a-z\d_.]{3,18}$/.test(text),
  }),
  textScalar({
    name: 'Password',
    expected: '6 or more characters with a digit, a lower and an upper case letter',
    accepts: (text) => text.length >= 6 && [/\d/, /\p{Ll}/u, /\p{Lu}/u].every((kind) => kind.test(text)),
  }),
];

function textScalar({ name, expected, accepts, numeric, parse }: TextScalar): GraphQLScalarType {
  const read = (text: unknown, node?: ValueNode): unknown => {
    if (typeof text === 'string' && accepts(text)) return parse ? parse(text) : text;
    throw new GraphQLError(`${name} must be ${expected}.`, {
      nodes: node,
      extensions: { code: 'BAD_USER_INPUT' },
    });
  };
  // Past 2^53 JSON has rounded the number before it gets here.
  const isExact = (value: unknown): boolean =>
    typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return new GraphQLScalarType({
    name,
    description: `${expected.charAt(0).toUpperCase()}${expected.slice(1)}.`,
    serialize: (stored): string => {
      const value = plainValue(stored);
      if (Buffer.isBuffer(value)) return value.toString('base64');
      if (typeof value === 'string' || typeof value === 'number') return String(value);
      throw new GraphQLError(`${name} cannot represent this value.`);
    },
    parseValue: (value) => read(numeric && isExact(value) ? String(value) : value),
    parseLiteral: (node): unknown => {
      const isText =
        node.kind === Kind.STRING || (numeric && (node.kind === Kind.INT || node.kind === Kind.FLOAT));
      return read(isText ? node.value : undefined, node);
    },
  });
}
