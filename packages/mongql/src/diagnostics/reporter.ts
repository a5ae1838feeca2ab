import { formatDiagnostic, type Diagnostic } from './diagnostic.js';
import { MongqlError } from './mongql-error.js';

interface Collected {
  readonly byText: Map<string, Diagnostic>;
  readonly dangers: Set<Diagnostic>;
}

/** Collects diagnostics, so that one run tells of every problem. */
export class Reporter {
  constructor(
    private readonly resource: string = '',
    private readonly collected: Collected = { byText: new Map(), dangers: new Set() },
  ) {}

  /** The dangerous warnings come first. */
  get diagnostics(): Diagnostic[] {
    return [...new Set([...this.collected.dangers, ...this.collected.byText.values()])];
  }

  get dangers(): ReadonlySet<Diagnostic> {
    return this.collected.dangers;
  }

  /** A reporter that adds to the same list in the name of one resource. */
  about(resource: string): Reporter {
    return new Reporter(resource, this.collected);
  }

  error(path: string, message: string): void {
    this.add('error', path, message);
  }

  warn(path: string, message: string): void {
    this.add('warning', path, message);
  }

  /** For what may show data to the wrong people, let them change it, or lose it. */
  warnOfDanger(path: string, message: string): void {
    this.collected.dangers.add(this.add('warning', path, message));
  }

  throwOnErrors(): void {
    const { diagnostics } = this;
    if (diagnostics.some(({ severity }) => severity === 'error')) throw new MongqlError(diagnostics);
  }

  private add(severity: Diagnostic['severity'], path: string, message: string): Diagnostic {
    const { byText } = this.collected;
    const diagnostic = { severity, resource: this.resource, path, message };
    const text = `${severity}: ${formatDiagnostic(diagnostic)}`;
    if (!byText.has(text)) byText.set(text, diagnostic);
    return byText.get(text) ?? diagnostic;
  }
}
