import { GraphQLScalarType, Kind, isScalarType, type TypeDefinitionNode } from 'graphql';
import { isRecord } from '../config/vocabulary.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Reporter } from '../diagnostics/reporter.js';
import { readText } from '../files/read-text.js';
import type { OwnResolver } from '../runtime/graphql/own-resolver.js';
import { SPECIFIED_SCALARS } from '../scalars/scalar-catalog.js';
import type { UserPiece } from './user-code.js';

interface Placed extends OwnResolver {
  readonly piece: UserPiece;
}

/** The user's resolver maps, taken apart so that each entry can be checked and placed. */
export class OwnResolvers {
  readonly scalars = new Map<string, GraphQLScalarType>();
  private readonly byCoordinate = new Map<string, Placed>();

  constructor(
    pieces: readonly UserPiece[],
    private readonly reporter: Reporter,
  ) {
    for (const piece of pieces) this.read(piece);
  }

  get entries(): OwnResolver[] {
    return [...this.byCoordinate.values()];
  }

  /** Reports each resolver whose type or field does not exist. */
  check(types: ReadonlyMap<string, TypeDefinitionNode>): void {
    for (const entry of this.byCoordinate.values()) {
      const type = types.get(entry.type);
      if (!type) {
        this.report(
          entry,
          `There is a resolver for the type ${entry.type}, which does not exist.${didYouMean(entry.type, types.keys()) || ' Define it in your typedefs.'}`,
        );
        continue;
      }
      if (entry.member.startsWith('__') || type.kind === Kind.SCALAR_TYPE_DEFINITION) continue;
      const members = (('fields' in type && type.fields) || ('values' in type && type.values) || []).map(
        ({ name }) => name.value,
      );
      if (!members.includes(entry.member)) {
        const hint = didYouMean(entry.member, members) || ' Define it in your typedefs.';
        this.report(
          entry,
          `There is a resolver for ${entry.type}.${entry.member}, but no such field.${hint}`,
        );
      } else if (type.kind !== Kind.ENUM_TYPE_DEFINITION && !isResolver(entry.value)) {
        this.report(
          entry,
          `The resolver for ${entry.type}.${entry.member} must be a function, or an object with "resolve" or "subscribe".`,
        );
      }
    }
  }

  private read(piece: UserPiece): void {
    const { resource, value: map, origin } = piece;
    if (typeof map !== 'object' || map === null) {
      this.reporter
        .about(resource)
        .error(origin, 'Resolvers must be an object by type, such as { Query: { ... } }.');
      return;
    }
    for (const [type, members] of Object.entries(map) as [string, unknown][]) {
      if (isScalarType(members)) {
        if (!SPECIFIED_SCALARS.has(type)) this.scalars.set(type, members);
      } else if (
        isRecord(members) &&
        typeof (members.parseValue ?? members.coerceInputValue) === 'function'
      ) {
        // Made whole here, so that literals and mongoose's validators go through `parseValue` too.
        this.scalars.set(type, new GraphQLScalarType({ ...members, name: type }));
      } else if (typeof members === 'function') {
        this.report(
          { resource, type, member: type, value: members, piece },
          `The resolver "${type}" must stand under its type, such as { Query: { ${type} } }.`,
        );
      } else {
        for (const [member, value] of Object.entries(members ?? {}) as [string, unknown][]) {
          if (value !== undefined) this.add({ resource, type, member, value, piece });
        }
      }
    }
  }

  private add(entry: Placed): void {
    const coordinate = `${entry.type}.${entry.member}`;
    const other = this.byCoordinate.get(coordinate);
    if (!other || other.value === entry.value) this.byCoordinate.set(coordinate, entry);
    else
      this.report(
        entry,
        `${coordinate} has a second resolver in ${placeOf(other)}${other.resource ? ` of ${other.resource}` : ''}. Keep one.`,
      );
  }

  private report(entry: Placed, message: string): void {
    this.reporter.about(entry.resource).error(placeOf(entry), message);
  }
}

function isResolver(value: unknown): boolean {
  const { resolve, subscribe } = Object(value) as Record<string, unknown>;
  return [value, resolve, subscribe].some((candidate) => typeof candidate === 'function');
}

/** A function does not know its line, so this looks for the field's name after its type's. */
function placeOf({ piece, type, member }: Placed): string {
  if (!piece.isFile) return piece.origin;
  const lines = readText(piece.origin).split('\n');
  const find = (word: string, from: number): number =>
    lines.findIndex(
      (line, index) => index >= from && !/^\s*(\/\/|\/?\*)/.test(line) && line.split(/\W+/).includes(word),
    );
  const typeLine = Math.max(find(type, 0), 0);
  return `${piece.origin}:${Math.max(find(member, typeLine), typeLine) + 1}`;
}
