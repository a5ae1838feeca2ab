const REGISTRATION = /\{[^{}]*\bschema\s*:\s*(\w+)[^{}]*\}/g;
const NAME = /\bname\s*:\s*(?:(\w+)\.name\b|['"`]([^'"`]+)['"`])/;

/** The models that Nest modules register with `forFeature`, by the name of their schema. Modules are read, not run. */
export function nestModelNames(texts: readonly string[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const text of texts.filter((each) => each.includes('.forFeature('))) {
    for (const [registration, schema = ''] of text.matchAll(REGISTRATION)) {
      const [, ofClass, written] = NAME.exec(registration) ?? [];
      const name = ofClass ?? written;
      if (name !== undefined) names.set(schema, name);
    }
  }
  return names;
}
