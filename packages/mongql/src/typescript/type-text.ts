import { Kind, type ConstValueNode, type StringValueNode, type TypeNode } from 'graphql';
import { namedTypeOf } from '../ast/named-type-of.js';

/** How values of a GraphQL type are written in one position. */
export interface Notation {
  readonly named: (type: string) => string;
  /** What a nullable type is united with. */
  readonly absent: 'null' | 'null | undefined';
  readonly list: 'readonly ' | '';
}

/** An argument, an input's field or a variable. */
export interface InputValue {
  readonly name: { readonly value: string };
  readonly type: TypeNode;
  readonly defaultValue?: ConstValueNode | undefined;
}

const NO_MEMBERS = '{ [name: string]: never }';

/** `[Post]!` gives `(Post | null)[]`. */
export function typeText(type: TypeNode, { named, absent, list }: Notation): string {
  const innermost = named(namedTypeOf(type));
  const wrap = (node: TypeNode): string => {
    const inner = node.kind === Kind.NON_NULL_TYPE ? node.type : node;
    const text = inner.kind === Kind.LIST_TYPE ? `${list}${bracketed(wrap(inner.type))}[]` : innermost;
    return inner !== node || text === 'unknown' ? text : `${text} | ${absent}`;
  };
  return wrap(type);
}

export function objectText(members: readonly string[]): string {
  return members.length === 0 ? NO_MEMBERS : `{ ${members.join('; ')} }`;
}

export function unionText(members: readonly string[]): string {
  return members.length === 0 ? 'never' : [...new Set(members)].join(' | ');
}

/** A member to a line. */
export function blockText(members: readonly string[]): string {
  const lines = members.map((member) => `${member};`.replace(/^/gm, '  '));
  return `{\n${lines.map((line) => `${line}\n`).join('')}}`;
}

/** A string literal, whatever the text holds. */
export function literal(text: string): string {
  return /^[\w $:!,./{}()[\]@=-]*$/.test(text) ? `'${text}'` : JSON.stringify(text);
}

/** The declaration under its description, as a doc comment. */
export function documented(
  node: { readonly description?: StringValueNode | undefined },
  declaration: string,
): string {
  const text = node.description?.value.replace(/\s+/g, ' ').replaceAll('*/', '*\\/').trim();
  return text ? `/** ${text} */\n${declaration}` : declaration;
}

/** A value with a default may be left out by a client, and is always there for a resolver. */
export function inputMember(value: InputValue, side: 'client' | 'resolver', notation: Notation): string {
  const optional = value.defaultValue ? side === 'client' : value.type.kind !== Kind.NON_NULL_TYPE;
  return `${value.name.value}${optional ? '?' : ''}: ${typeText(value.type, notation)}`;
}

function bracketed(text: string): string {
  return /^readonly | \| /.test(text) ? `(${text})` : text;
}
