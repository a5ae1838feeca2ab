import type { RoleConfig } from '../config/options.js';
import { ACTIONS, OWNER, isRecord } from '../config/vocabulary.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Field, Hop, IdPath, Owner, Role, Shape } from '../model/resource.js';
import { fieldsAlong, fieldsOf, innermost } from '../model/traverse.js';
import { undeclaredPathsIn } from './check-scope.js';
import type { Reading } from './reading.js';

/** What is wrong with one key of a role. */
interface Fault {
  readonly key: keyof RoleConfig;
  readonly message: string;
  /** The schema has no such path, which is to be expected of a global role. */
  readonly isMissing?: boolean;
}

/** The owner, and each role whose paths the schema has. */
export function readRoles(
  shape: Shape,
  shapes: readonly Shape[],
  owner: Owner | undefined,
  reading: Reading,
): Role[] {
  const { levels, settings, reporter } = reading;
  const [global, own] = levels.map(({ roles }) => new Map(Object.entries(roles ?? {})));
  const names = new Set([...(global?.keys() ?? []), ...(own?.keys() ?? [])]);
  const configOf = (name: string): RoleConfig => ({ ...global?.get(name), ...own?.get(name) });
  if (names.size > 0 && !settings.readers)
    reporter.error('roles', `"roles" needs "readers". Add "readers: 'private'", 'signedIn' or 'anyone'.`);

  const { can = ACTIONS, ...ofOwner } = configOf(OWNER);
  for (const key of Object.keys(ofOwner))
    reporter.error(
      `roles.owner.${key}`,
      'The role "owner" takes only "can". The option "owner" names its path.',
    );
  const roles: Role[] = owner ? [{ name: OWNER, can, listedIn: owner }] : [];
  const reader = new RoleReader(shape, shapes, reading);
  names.delete(OWNER);
  for (const name of names) {
    const faults: Fault[] = [];
    const role = reader.read(name, configOf(name), faults);
    if (faults.length === 0) roles.push(role);
    // A global role applies to the resources that have its paths.
    for (const { key, message, isMissing } of faults)
      if (!isMissing || own?.has(name)) reporter.error(`roles.${name}.${key}`, message);
  }
  checkFieldRoles(shapes, [...roles.map(({ name }) => name), ...(own?.keys() ?? [])], reading);
  return roles;
}

class RoleReader {
  private readonly hops = new Map<Field, Hop>();

  constructor(
    private readonly shape: Shape,
    private readonly shapes: readonly Shape[],
    private readonly reading: Reading,
  ) {}

  read(name: string, { when, listedIn, where, through, role, can = [] }: RoleConfig, faults: Fault[]): Role {
    const roles = [role ?? []].flat();
    if (!when && !listedIn && !where && !through)
      faults.push({
        key: 'when',
        message: 'Say who holds this role, with "when", "listedIn", "where" or "through".',
      });
    if ((through === undefined) !== (roles.length === 0))
      faults.push({
        key: 'role',
        message: `"through" and "role" go together, as in "through: 'team', role: 'owner'".`,
      });
    for (const { path, hint } of isRecord(where) ? undeclaredPathsIn(where, this.reading.schema) : []) {
      const message = `The schema has no stored path "${path}".${hint} If it is stored but not declared, give "where" as a function.`;
      faults.push({ key: 'where', message, isMissing: true });
    }
    const hop = through === undefined ? undefined : this.readHop(through, faults);
    return {
      name,
      can,
      when,
      where,
      listedIn: listedIn === undefined ? undefined : this.readIdPath('listedIn', listedIn, faults),
      through: hop && { hop, roles },
    };
  }

  private readHop(path: string, faults: Fault[]): Hop | undefined {
    const field = this.fieldsAt('through', path, faults)?.at(-1);
    if (!field) return undefined;
    const type = innermost(field.type);
    const refuse = (message: string): undefined => void faults.push({ key: 'through', message });
    let hop = this.hops.get(field);
    if (hop?.name === path) return hop;
    if (type.kind === 'reference' && !type.chooser) {
      const local = this.readIdPath('through', path, faults);
      hop = local && { name: path, model: type.models[0] ?? '', local, foreignPath: '_id', match: undefined };
    } else if (type.kind === 'relation' && !path.includes('.')) {
      const { model, localField, foreignField, match } = type;
      if (typeof match === 'function')
        return refuse(
          `The "match" of "${path}" is a function, which one read cannot ask for all documents. Give it as a filter.`,
        );
      // The only local field that is no path is mongoose's virtual `id`.
      const isVirtualId = localField === 'id' && !fieldsAlong(this.shape, localField);
      const local = this.readIdPath('through', isVirtualId ? '_id' : localField, faults);
      hop = local && { name: path, model, local, foreignPath: foreignField, match };
    } else
      return refuse(`"${path}" must be a reference with one "ref", or a populate virtual of the document.`);
    if (hop) this.hops.set(field, hop);
    return hop;
  }

  private readIdPath(key: Fault['key'], path: string, faults: Fault[]): IdPath | undefined {
    const fields = this.fieldsAt(key, path, faults);
    const last = fields?.at(-1);
    if (!fields || !last) return undefined;
    const type = innermost(last.type);
    const isStored = fields.every((each) => each.role !== 'virtual' && innermost(each.type).kind !== 'map');
    if (isStored && (type.kind === 'scalar' || type.kind === 'reference'))
      return { path, storage: type.storage };
    const message = `"${path}" must hold an id or a list of ids. Inside a list of objects, name the path to the id, as in "members.user".`;
    return void faults.push({ key, message });
  }

  private fieldsAt(key: Fault['key'], path: string, faults: Fault[]): Field[] | undefined {
    const fields = fieldsAlong(this.shape, path);
    if (fields) return fields;
    const known = this.shapes.flatMap(fieldsOf).map((field) => field.path);
    const message = `The schema has no path "${path}".${didYouMean(path, known)}`;
    return void faults.push({ key, message, isMissing: true });
  }
}

/** A misspelt role in `readers` or `writers` would lock out the one that was meant. */
function checkFieldRoles(shapes: readonly Shape[], known: readonly string[], { reporter }: Reading): void {
  for (const { path, readRoles, writers } of shapes.flatMap(fieldsOf)) {
    for (const [option, names] of [
      ['readers', readRoles],
      ['writers', writers],
    ] as const) {
      for (const name of names?.filter((each) => !known.includes(each)) ?? []) {
        const hint = didYouMean(name, known) || ' Define it under "roles".';
        reporter.error(path, `"${option}" names the role "${name}", which this resource lacks.${hint}`);
      }
    }
  }
}
