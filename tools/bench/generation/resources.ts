/** Plain data, so that the workspace suite can print it into a schema file. */
export type Paths = Record<string, object>;

const SCALAR_TYPES = ['String', 'Number', 'Boolean', 'Date', 'String', 'Number', 'String'];

/** The first resource is the viewer. */
export function nameAt(index: number): string {
  return index === 0 ? 'User' : `Kind${index}Item`;
}

/** Twenty paths: 14 scalars, an enum, a list, two refs, and a sub-schema and a document array of three paths. */
export function pathsAt(index: number): Paths {
  const scalars = [...SCALAR_TYPES, ...SCALAR_TYPES].map(
    (type, position) =>
      [position === 0 ? 'name' : `field${position}`, { type, required: position < 4 }] as const,
  );
  const embedded = (): Paths => ({
    label: { type: 'String' },
    amount: { type: 'Number' },
    at: { type: 'Date' },
  });
  return {
    ...Object.fromEntries(scalars),
    status: { type: 'String', enum: ['draft', 'live', 'archived'] },
    tags: [{ type: 'String' }],
    user: { type: 'ObjectId', ref: 'User', index: true },
    previous: { type: 'ObjectId', ref: nameAt(Math.max(index - 1, 0)) },
    detail: { type: embedded() },
    lines: [embedded()],
  };
}
