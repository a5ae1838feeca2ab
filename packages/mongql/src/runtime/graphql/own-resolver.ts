/** One entry of a user's resolver map: a field's resolver, an enum's value, or `__resolveType`. */
export interface OwnResolver {
  /** The capitalised resource whose resolvers hold it, or `''`. */
  readonly resource: string;
  readonly type: string;
  readonly member: string;
  readonly value: unknown;
}
