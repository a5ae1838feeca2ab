import { deepStrictEqual } from 'node:assert';

/** A result without the objects of one key around it, such as `data` and `record`, which each API names in its own way. */
function unwrap(value: unknown): unknown {
  const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
  const members: unknown[] = isObject ? Object.values(value) : [];
  return members.length === 1 ? unwrap(members[0]) : value;
}

/** What a GraphQL response holds. An error or an empty answer would be quick on every side, so both are refused. */
export function answerIn(response: string): unknown {
  const { data, errors } = JSON.parse(response) as { data?: unknown; errors?: unknown };
  const answer = unwrap(data);
  if (errors || !answer || (Array.isArray(answer) && answer.length === 0))
    throw new Error(`A request gave no answer: ${response.slice(0, 500)}`);
  return answer;
}

export async function requireSameAnswers<Side extends string>(
  subject: string,
  sides: readonly Side[],
  ask: (side: Side) => Promise<unknown>,
): Promise<void> {
  let expected: unknown;
  for (const [index, side] of sides.entries()) {
    const answer = await ask(side);
    if (index === 0) expected = answer;
    try {
      deepStrictEqual(answer, expected);
    } catch (cause) {
      throw new Error(`${subject}: ${side} and ${sides[0]} answer differently.`, { cause });
    }
  }
}
