const REGISTRATION = /\{[^{}]*\bschema\s*:\s*(\w+)[^{}]*\}/g;
const NAME = /\bname\s*:\s*(?:(\w+)\.name\b|['"`]([^'"`]+)['"`])/;
/** From a model's name, by way of its factory, to the first schema that the factory names. */
const WITH_FACTORY = /\bname\s*:[^{}]*?\buseFactory\b(?:(?!\buseFactory\b)[^])*?\b(?!Schema\b)(\w+Schema)\b/g;

/** The models that Nest modules register, by the name of their schema. Modules are read, not run. */
export function nestModelNames(texts: readonly string[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const text of texts) {
    const registrations = [
      ...(text.includes('.forFeature(') ? text.matchAll(REGISTRATION) : []),
      ...(text.includes('.forFeatureAsync(') ? text.matchAll(WITH_FACTORY) : []),
    ];
    for (const [registration, schema = ''] of registrations) {
      const [, ofClass, written] = NAME.exec(registration) ?? [];
      const name = ofClass ?? written;
      if (name !== undefined) names.set(schema, name);
    }
  }
  return names;
}
