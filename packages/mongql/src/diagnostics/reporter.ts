import { formatDiagnostic, type Diagnostic } from './diagnostic.js';
import { MongqlError } from './mongql-error.js';

/** Collects diagnostics, so that one run tells of every problem. */
export class Reporter {
  constructor(
    private readonly resource: string = '',
    private readonly collected: Map<string, Diagnostic> = new Map(),
  ) {}

  get diagnostics(): Diagnostic[] {
    return [...this.collected.values()];
  }

  /** A reporter that adds to the same list in the name of one resource. */
  about(resource: string): Reporter {
    return new Reporter(resource, this.collected);
  }

  error(path: string, message: string): void {
    this.add({ severity: 'error', resource: this.resource, path, message });
  }

  warn(path: string, message: string): void {
    this.add({ severity: 'warning', resource: this.resource, path, message });
  }

  throwOnErrors(): void {
    const { diagnostics } = this;
    if (diagnostics.some(({ severity }) => severity === 'error')) throw new MongqlError(diagnostics);
  }

  private add(diagnostic: Diagnostic): void {
    this.collected.set(formatDiagnostic(diagnostic), diagnostic);
  }
}
