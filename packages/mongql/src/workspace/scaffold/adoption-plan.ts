import { posix } from 'node:path';
import type { GlobalConfig, SchemaConfig } from '../../config/options.js';
import { likelyOwnerPaths } from '../../introspect/likely-owner.js';
import { optionsOn } from '../../introspect/mongoose-internals.js';
import { viewerNameOf } from '../../introspect/read-resource.js';
import { isModel } from '../../introspect/read-sources.js';
import { secrecyOfName } from '../../introspect/sensitive/judge-name.js';
import { resourceName } from '../../naming/resource-names.js';
import { schemaOf, type FoundModel } from '../sources/find-models.js';

export interface Adoption {
  /** The capitalised resource. */
  readonly name: string;
  readonly found: FoundModel;
  readonly options: Pick<SchemaConfig, 'owner' | 'readers' | 'roles'>;
}

export interface AdoptionPlan {
  readonly adoptions: readonly Adoption[];
  /** The resource that people seem to sign in as, where the global config names one that is not there. */
  readonly otherViewer: string | undefined;
}

const VIEWER_NAME = /^(Users?|Accounts?|Members?|Persons?|People|Customers?)$/;

/** Each model is private and has no writes, since nobody should edit their own balance or ban. */
export function planAdoptions(models: readonly FoundModel[], global: GlobalConfig): AdoptionPlan {
  const named = models.map((found) => ({ name: nameOf(found), found }));
  const configured = viewerNameOf(global);
  const viewer = named.some(({ name }) => name === configured)
    ? configured
    : (likelyViewer(named) ?? configured);
  const adoptions = named.map(({ name, found }) => {
    const schema = schemaOf(found.value);
    const [likely, ...others] = likelyOwnerPaths(schema, viewer);
    const { owner: own } = Object(optionsOn(schema)) as SchemaConfig;
    const isGlobal = typeof global.owner === 'string' && schema.pathType(global.owner) === 'real';
    const guessed = name === viewer ? '_id' : isGlobal ? global.owner : others.length === 0 && likely;
    const options = {
      owner: own ?? guessed ?? false,
      readers: 'private',
      roles: { owner: { can: [] } },
    } as const;
    return { name, found, options };
  });
  return {
    adoptions: adoptions.toSorted((a, b) => a.name.localeCompare(b.name, 'en')),
    otherViewer: viewer === configured ? undefined : viewer,
  };
}

function nameOf({ value, exportName, file, nestName }: FoundModel): string {
  const { resource } = Object(optionsOn(schemaOf(value))) as SchemaConfig;
  if (typeof resource === 'string') return resourceName(resource);
  if (isModel(value)) return resourceName(value.modelName);
  if (nestName !== undefined) return resourceName(nestName);
  const byExport = exportName === 'default' ? '' : (exportName ?? '').replace(/_?schema$/i, '');
  return resourceName(byExport || posix.basename(file).replace(/\..*/, ''));
}

function likelyViewer(models: readonly Pick<Adoption, 'name' | 'found'>[]): string | undefined {
  const hasPassword = ({ found }: Pick<Adoption, 'found'>): boolean =>
    Object.keys(schemaOf(found.value).paths).some(
      (path) => /pass/i.test(path) && secrecyOfName(path, 'text', {}) !== undefined,
    );
  const withPassword = models.filter(hasPassword);
  const candidates = [
    ...withPassword.filter(({ name }) => VIEWER_NAME.test(name)),
    ...models.filter(({ name }) => name === 'Users'),
    ...(withPassword.length === 1 ? withPassword : []),
  ];
  return candidates[0]?.name;
}
