import {
  GraphQLError,
  Kind,
  Lexer,
  Source,
  TokenKind,
  getLocation,
  parse,
  type ASTNode,
  type DefinitionNode,
  type DocumentNode,
} from 'graphql';
import type { Reporter } from '../diagnostics/reporter.js';
import type { UserPiece } from './user-code.js';

export interface UserDefinition {
  readonly node: DefinitionNode;
  readonly resource: string;
}

/** The user's definitions, and the way back from any of their nodes to a resource, a file and a line. */
export class UserTypedefs {
  readonly definitions: UserDefinition[] = [];
  private readonly pieces = new Map<Source, UserPiece>();

  constructor(
    pieces: readonly UserPiece[],
    private readonly reporter: Reporter,
  ) {
    for (const piece of pieces) {
      for (const node of this.parse(piece)) this.definitions.push({ node, resource: piece.resource });
    }
  }

  /** Reports a problem at the last of these nodes that the user wrote, and names the others. */
  report(nodes: readonly ASTNode[], message: string): void {
    const places = nodes.flatMap(({ loc }) => {
      const piece = loc && this.pieces.get(loc.source);
      return piece
        ? { resource: piece.resource, place: `${piece.origin}:${getLocation(loc.source, loc.start).line}` }
        : [];
    });
    const last = places.pop();
    const others = places.map(
      ({ resource, place }) =>
        ` See also ${place}${resource && resource !== last?.resource ? ` of ${resource}` : ''}.`,
    );
    this.reporter.about(last?.resource ?? '').error(last?.place ?? '', message + others.join(''));
  }

  private parse(given: UserPiece): readonly DefinitionNode[] {
    const { value } = given;
    const { definitions, body, name, loc } = Object(value) as Partial<DocumentNode & Source>;
    const piece = { ...given, origin: name ?? given.origin };
    // graphql-tag drops the positions of a document's nodes, but keeps its text.
    const text =
      typeof value === 'string'
        ? value
        : (body ?? (definitions?.every((node) => !node.loc) ? loc?.source.body : undefined));
    if (text === undefined) {
      if (!definitions)
        this.reporter
          .about(piece.resource)
          .error(piece.origin, 'Typedefs must be SDL, as a string or a DocumentNode.');
      for (const node of definitions ?? []) if (node.loc) this.pieces.set(node.loc.source, piece);
      return definitions ?? [];
    }
    const source = new Source(text, piece.origin);
    this.pieces.set(source, piece);
    try {
      return new Lexer(source).advance().kind === TokenKind.EOF
        ? []
        : parse(source).definitions.filter((node) => this.isTypedef(node));
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      this.reporter
        .about(piece.resource)
        .error(`${piece.origin}:${error.locations?.[0]?.line ?? 1}`, error.message);
      return [];
    }
  }

  private isTypedef(node: DefinitionNode): boolean {
    const isExecutable = node.kind === Kind.OPERATION_DEFINITION || node.kind === Kind.FRAGMENT_DEFINITION;
    if (isExecutable)
      this.report([node], 'Operations and fragments belong to a client, not to typedefs. Move this one out.');
    return !isExecutable;
  }
}
