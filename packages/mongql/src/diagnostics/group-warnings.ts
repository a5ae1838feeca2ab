import { formatDiagnostic, type Diagnostic } from './diagnostic.js';

export interface Warning extends Diagnostic {
  /** It may mean a leak or a loss. */
  readonly isDangerous: boolean;
}

/** Warnings for a person to read: the dangerous ones first, and each message once, with all of its places. */
export function groupWarnings(warnings: readonly Warning[]): string[] {
  const byMessage = new Map<string, Map<string, Warning>>();
  for (const warning of warnings.toSorted((a, b) => Number(b.isDangerous) - Number(a.isDangerous))) {
    const places = byMessage.get(warning.message) ?? new Map<string, Warning>();
    byMessage.set(
      warning.message,
      places.set([warning.resource, warning.path].filter(Boolean).join('.'), warning),
    );
  }
  return [...byMessage].map(([message, places]) => {
    const [first] = places.values();
    return first && places.size === 1
      ? `warning: ${formatDiagnostic(first)}`
      : `warning, in ${places.size} places: ${message}\n  ${[...places.keys()].join(', ')}`;
  });
}
