import { Kind, type InputObjectTypeDefinitionNode } from 'graphql';
import { blockText, documented, inputMember, objectText, type Notation } from './type-text.js';

/** An input's type. A choice, and one with `@oneOf`, is a union that takes exactly one member. */
export function inputText(
  { fields = [], directives = [] }: InputObjectTypeDefinitionNode,
  side: 'client' | 'resolver',
  notation: Notation,
  isChoice: boolean = false,
): string {
  if (!isChoice && !directives.some(({ name }) => name.value === 'oneOf')) {
    // The descriptions of arguments help whoever writes a request, and would double a library's file.
    const members = fields.map((field) =>
      documented(side === 'client' ? field : {}, inputMember(field, side, notation)),
    );
    return blockText(members);
  }
  const choices = fields.map((chosen) => {
    const type =
      chosen.type.kind === Kind.NON_NULL_TYPE
        ? chosen.type
        : ({ kind: Kind.NON_NULL_TYPE, type: chosen.type } as const);
    const others = fields.filter((field) => field !== chosen).map(({ name }) => `${name.value}?: never`);
    return objectText([inputMember({ name: chosen.name, type }, side, notation), ...others]);
  });
  return `\n  | ${choices.join('\n  | ')}`;
}
