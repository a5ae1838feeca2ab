import type { GraphQLScalarType } from 'graphql';
import { plainValue } from '../scalars/plain-value.js';
import type { Path } from './mongoose-internals.js';

/** bcrypt, argon2, and hex or base64 digests, alone or joined with their salt. */
const PASSWORD_HASH = /^(?=.*\d)[\w$./+=:,-]{32,}$/;

interface Validated {
  readonly isNew?: boolean;
  readonly isModified?: (path: string) => boolean;
}

/** Makes mongoose check a path by its GraphQL scalar, so that writes that bypass GraphQL are checked too. */
export function addScalarValidator(path: Path, pathName: string, scalar: GraphQLScalarType): void {
  const type = `mongql:${scalar.name}`;
  if (path.validators.some((validator) => validator.type === type)) return;
  path.validate({
    type,
    message: `Path \`{PATH}\` is not a valid ${scalar.name}.`,
    validator(this: Validated | undefined, value: unknown): boolean {
      // A value stored before the rule must not block a change to another path.
      if (value === null || (this?.isNew === false && this.isModified?.(pathName) === false)) return true;
      if (scalar.name === 'Password' && typeof value === 'string' && PASSWORD_HASH.test(value)) return true;
      try {
        scalar.parseValue(scalar.serialize(plainValue(value)));
        return true;
      } catch {
        return false;
      }
    },
  });
}
