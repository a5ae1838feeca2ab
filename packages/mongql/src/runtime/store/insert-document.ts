import type { Row } from '../../model/resource.js';
import { rethrowOverrun } from '../database-errors.js';
import { callOn } from './documents.js';
import { withFirstCommand } from './intercept-collection.js';

/** Saves a new document that has been validated. */
export function insertDocument(document: Row): Promise<void> {
  return withFirstCommand(
    document,
    (real) => ({
      insertOne: (values, options) => real.insertOne(values, options).catch(rethrowOverrun),
    }),
    () => callOn(document, 'save', { validateBeforeSave: false }),
  );
}
