import mongoose from 'mongoose';
import { Mongql } from 'mongql';
import config from '../../../../mongql.config.js';
import { definition as author } from '../../../../packages/resources/author/src/index.js';
import { definition as comment } from '../../../../packages/resources/comment/src/index.js';
import { definition as post } from '../../../../packages/resources/post/src/index.js';
import type { Api } from './api.js';

/** The example's resources as they are, with their scopes, owners and limits. */
export async function openMongql(uri: string): Promise<Api> {
  await mongoose.connect(uri);
  const mongql = new Mongql({ ...config, Schemas: [author, comment, post] });
  await Promise.all(Object.values(mongql.generateModels()).map((model) => model.init()));
  return { schema: await mongql.generateSchema(), dialect: 'classic' };
}
