import { formatDiagnostic, type Diagnostic } from './diagnostic.js';

/** Generation failed. The message lists every error, and `diagnostics` holds the warnings too. */
export class MongqlError extends Error {
  override readonly name: string = 'MongqlError';
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    const errors = diagnostics.filter(({ severity }) => severity === 'error').map(formatDiagnostic);
    super(errors.length === 1 ? errors[0] : [`${errors.length} errors:`, ...errors].join('\n- '));
    this.diagnostics = diagnostics;
  }
}
