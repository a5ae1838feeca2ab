import { existsSync } from 'node:fs';
import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { isRecord } from '../../config/vocabulary.js';
import { readText } from '../../files/read-text.js';
import { WorkspaceError } from '../workspace-error.js';

export type Json = Readonly<Record<string, unknown>>;

/** Parses a JSON object, with the comments and trailing commas that configuration files tend to have. */
export function parseJson(file: string, text: string): Json {
  const errors: ParseError[] = [];
  const value: unknown = parse(text.replace(/^\uFEFF/, ''), errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error) {
    const line = text.slice(0, error.offset).split('\n').length;
    throw new WorkspaceError(
      `${file}:${line}: this is not valid JSON (${printParseErrorCode(error.error)}).`,
    );
  }
  if (!isRecord(value)) throw new WorkspaceError(`${file}: this must hold a JSON object.`);
  return value;
}

/** A missing file reads as an empty object. */
export function readJson(file: string): Json {
  return existsSync(file) ? parseJson(file, readText(file)) : {};
}

export function valueAt(json: unknown, ...path: readonly string[]): unknown {
  return path.reduce((value, key) => (isRecord(value) ? value[key] : undefined), json);
}

export function objectAt(json: unknown, ...path: readonly string[]): Json {
  const value = valueAt(json, ...path);
  return isRecord(value) ? value : {};
}

export function stringAt(json: unknown, ...path: readonly string[]): string | undefined {
  const value = valueAt(json, ...path);
  return typeof value === 'string' ? value : undefined;
}

export function stringsAt(json: unknown, ...path: readonly string[]): string[] {
  const value = valueAt(json, ...path);
  return Array.isArray(value) ? value.filter((item) => typeof item === 'string') : [];
}
