/** Words that cannot name a constant or a type in a module, and the globals that generated types use. */
const RESERVED = new Set(
  `any arguments as await bigint boolean break case catch class const continue debugger default delete do else
  enum eval export exports extends false finally for function if implements import in infer instanceof interface
  keyof let module never new null number object package private protected public readonly require return static
  string super switch symbol this throw true try typeof undefined unique unknown var void while with yield
  Buffer Date URL`.split(/\s+/),
);

/** A GraphQL name as an identifier. No GraphQL name has a `$`, so the result is as unique as the name. */
export function identifierOf(name: string): string {
  return RESERVED.has(name) ? `${name}$` : name;
}
