/** One thing that mongql has to say about a schema, an option or a typedef. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  /** The capitalised resource, or `''` for the global level. */
  readonly resource: string;
  /** The schema path, option or `file:line` that it concerns, or `''` for the whole resource. */
  readonly path: string;
  readonly message: string;
}

export function formatDiagnostic({ resource, path, message }: Diagnostic): string {
  const place = [resource, path].filter(Boolean).join(', ');
  return place ? `${place}: ${message}` : message;
}
