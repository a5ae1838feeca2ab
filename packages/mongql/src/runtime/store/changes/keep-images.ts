import type { mongo } from 'mongoose';
import type { RowModel } from '../../../model/resource.js';
import { unavailable } from './unavailable.js';

interface Keeping {
  /** Whether the collection compares text under a collation of its own. */
  readonly isCollated: boolean;
  /** When images were turned on, if that was now. Earlier writes have none. */
  readonly since: mongo.Timestamp | undefined;
}

const IMAGES = { changeStreamPreAndPostImages: { enabled: true } };

/** Has MongoDB keep each document of a collection as it was before and after each write. */
export async function keepImages(model: RowModel, db: mongo.Db): Promise<Keeping> {
  const name = model.collection.collectionName;
  const describe = (): Promise<mongo.CollectionInfo | null> =>
    db.listCollections({ name }, { nameOnly: false, readPreference: 'primary' }).next();
  try {
    // Through the model, so that a new collection gets the schema's own options.
    const found = (await describe()) ?? (await model.createCollection().then(describe));
    const { collation, changeStreamPreAndPostImages } = (found?.options ?? {}) as Partial<typeof IMAGES> & {
      collation?: object;
    };
    const isCollated = collation !== undefined;
    if (changeStreamPreAndPostImages?.enabled) return { isCollated, since: undefined };
    const { operationTime } = await db.command({ collMod: name, ...IMAGES });
    return { isCollated, since: operationTime as mongo.Timestamp | undefined };
  } catch (error) {
    if ((error as Error).name !== 'MongoServerError') throw error;
    const command = `db.getSiblingDB(${JSON.stringify(db.databaseName)}).runCommand({ collMod: ${JSON.stringify(name)}, changeStreamPreAndPostImages: { enabled: true } })`;
    throw unavailable(
      `${model.modelName} needs a plain collection on MongoDB 6.0 or later, with its pre- and post-images on. Run this as a database administrator: ${command}`,
      error,
    );
  }
}
