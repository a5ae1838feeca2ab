import { Kind, type ConstValueNode, type StringValueNode, type TypeNode } from 'graphql';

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
export function typeText(type: TypeNode, notation: Notation): string {
  const inner = type.kind === Kind.NON_NULL_TYPE ? type.type : type;
  const text =
    inner.kind === Kind.LIST_TYPE
      ? `${notation.list}${bracketed(typeText(inner.type, notation))}[]`
      : notation.named(inner.name.value);
  return inner !== type || text === 'unknown' ? text : `${text} | ${notation.absent}`;
}

export function objectText(members: readonly string[]): string {
  return members.length === 0 ? NO_MEMBERS : `{ ${members.join('; ')} }`;
}

export function unionText(members: readonly string[]): string {
  return members.length === 0 ? 'never' : [...new Set(members)].join(' | ');
}

/** A member to a line. */
export function blockText(members: readonly string[]): string {
  return members.length === 0 ? '{\n}' : `{\n  ${members.join(';\n').replaceAll('\n', '\n  ')};\n}`;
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
