import { didYouMean } from '../../diagnostics/did-you-mean.js';
import { resourceName } from '../../naming/resource-names.js';
import { literal } from '../../typescript/type-text.js';
import { WorkspaceError } from '../workspace-error.js';
import { FIELD_TYPES, typeOptions } from './field-types.js';

export interface FieldSpec {
  readonly name: string;
  /** The mongoose options of the innermost type, each as source text. */
  readonly options: Readonly<Record<string, string>>;
  /** How many lists are around it. */
  readonly depth: number;
  readonly required: boolean;
}

const EXAMPLE = 'title:string! tags:[string] author:ref(User) status:enum(draft,live)';
const FIELD = /^([^\s:()[\]!]+?)(?::(\[*)(\w+)(?:\(([^()]*)\))?(!?)(\]*))?(!?)$/;

/** Reads `--fields`: `name:type` pairs between spaces or commas. A name alone is a string. */
export function parseFields(text: string): FieldSpec[] {
  const tokens = text.replace(/\s*:\s*(?![^()]*\))/g, ':').match(/(?:\([^()]*\)|[^\s,;])+/g) ?? [];
  const fields = tokens.map(parseField);
  for (const { name } of fields) {
    const clashes = fields.filter((other) => `${other.name}.`.startsWith(`${name}.`));
    if (clashes.length > 1)
      throw refuse(name, `it is given twice (${clashes.map((other) => other.name).join(', ')}).`);
  }
  return fields;
}

export function declarationOf({ options, depth, required }: FieldSpec): string {
  const print = (all: FieldSpec['options']): string => {
    const pairs = Object.entries(all).map(([key, value]) => `${key}: ${value}`);
    return `{ ${pairs.join(', ')} }`;
  };
  const mandatory: FieldSpec['options'] = required ? { required: 'true' } : {};
  // The empty `type` only takes the first place, and `options` gives its value.
  if (depth === 0) return print({ type: '', ...mandatory, ...options });
  const item = Object.keys(options).length === 1 ? options.type : print(options);
  const list = `${'['.repeat(depth)}${item}${']'.repeat(depth)}`;
  return required ? print({ type: list, ...mandatory }) : list;
}

export function referenceOptions(resource: string): FieldSpec['options'] {
  return { type: 'Schema.Types.ObjectId', ref: literal(resource), index: 'true' };
}

function parseField(token: string): FieldSpec {
  const [, name, opening = '', type = 'string', argument, innerMark, closing = '', mark] =
    FIELD.exec(token) ?? [];
  if (name === undefined || opening.length !== closing.length) {
    throw refuse(token, `this is not name:type. Write fields like "${EXAMPLE}".`);
  }
  if (name.split('.').some((part) => /^(\$|__proto__$|constructor$|prototype$|$)/.test(part))) {
    throw refuse(token, 'mongoose allows no such path. Choose another name.');
  }
  const depth = opening.length;
  const required = mark === '!' || (depth === 0 && innerMark === '!');
  return { name, options: optionsOf(token, type, argument), depth, required };
}

function optionsOf(token: string, type: string, argument: string | undefined): FieldSpec['options'] {
  if (type.toLowerCase() === 'ref') {
    const target = resourceName(argument ?? '');
    if (target === '' || argument?.includes(',')) throw refuse(token, 'name one resource, as in ref(User).');
    return referenceOptions(target);
  }
  if (type.toLowerCase() === 'enum') {
    const values = (argument ?? '')
      .split(/[,|]/)
      .map((value) => value.trim().replace(/^(['"])(.*)\1$/, '$2'));
    if (values.includes('')) throw refuse(token, 'list the values, as in enum(draft,live).');
    return { type: 'String', enum: `[${[...new Set(values)].map(literal).join(', ')}]` };
  }
  const options = typeOptions(type);
  if (!options)
    throw refuse(token, `there is no type "${type}".${didYouMean(type, [...FIELD_TYPES, 'ref', 'enum'])}`);
  if (argument !== undefined) throw refuse(token, 'only ref and enum take parentheses.');
  return options;
}

function refuse(token: string, reason: string): WorkspaceError {
  return new WorkspaceError(`--fields, "${token}": ${reason}`);
}
