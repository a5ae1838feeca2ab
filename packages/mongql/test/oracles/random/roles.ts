import fc from 'fast-check';
import type { RoleConfig } from '../../../src/index.js';
import { record, sometimes, yes } from './plain.js';

/** What the context says of the viewer, beside their id. */
export interface Profile {
  isAdmin?: boolean;
  region?: string;
}

/** The paths of a row that decide roles. No view has them, and no input. */
export interface Sharing {
  editors?: string[];
  region?: string;
  parent?: string;
}

/** One role of each kind. */
export const ROLES = {
  admin: { when: ({ user }) => (user as Profile).isAdmin === true, can: ['create', 'delete'] },
  editor: { listedIn: 'editors', can: ['update'] },
  support: { where: ({ user }) => ({ region: (user as Profile).region }), can: ['update', 'delete'] },
  member: { through: 'parent', role: ['owner', 'editor'] },
} satisfies Record<string, RoleConfig>;

export type RoleName = keyof typeof ROLES;
export type Roles = Partial<Record<RoleName, boolean>>;

/** The marks that list a field's readers. */
export const READER_LISTS = {
  ownerReads: ['owner'],
  editorsRead: ['owner', 'editor'],
  adminReads: ['owner', 'admin'],
  outsidersRead: ['support', 'member'],
} as const;

export const declaredAmong = (names: readonly string[], roles: Roles = {}) =>
  names.filter((name) => name === 'owner' || roles[name as RoleName]);

export const roleName = fc.constantFrom('owner', 'owner', ...Object.keys(ROLES));

export const roles = record<Roles>({ admin: yes(70), editor: yes(80), support: yes(60), member: yes(70) });

export const profile = record<Profile>({ isAdmin: yes(20), region: sometimes(70, fc.constant('north')) });
