import { createRequire } from 'node:module';
import mongoose from 'mongoose';

const CONNECTS =
  'it connects to the database when it is imported. mongql imports schemas to generate from them, so connect in your server instead.';

interface Typegoose {
  getModelWithString(name: string): unknown;
  deleteModel(name: string): void;
}

/** Typegoose keeps a list of its own, and would answer a changed class with the old model. */
function forgetInTypegoose(name: string): void {
  for (const [file, loaded] of Object.entries(createRequire(import.meta.url).cache)) {
    if (!/@typegoose[\\/]typegoose[\\/]lib[\\/]typegoose\.js$/.test(file)) continue;
    const typegoose = loaded?.exports as Typegoose;
    if (typegoose.getModelWithString(name)) typegoose.deleteModel(name);
  }
}

/** Contains what a user's file may do on import: register models, connect, or end the process. */
export class SideEffectGuard {
  private readonly modelsByFile: Map<string, readonly string[]> = new Map();

  async run(file: string, load: () => unknown): Promise<unknown> {
    const connection = mongoose.Connection.prototype;
    const openUri: unknown = Reflect.get(connection, 'openUri');
    const exit: unknown = Reflect.get(process, 'exit');
    const overwriteModels = mongoose.get('overwriteModels');
    const before = new Set(mongoose.modelNames());
    const connected = new Promise<never>((_, reject) => {
      connection.openUri = (): Promise<never> => {
        reject(new Error(CONNECTS));
        // A rejection would be unhandled in most files, and would end the whole batch.
        return new Promise(() => undefined);
      };
    });
    process.exit = (): never => {
      throw new Error('it calls process.exit() when it is imported.');
    };
    mongoose.set('overwriteModels', true);
    try {
      return await Promise.race([connected, Promise.resolve().then(load)]);
    } finally {
      Object.assign(connection, { openUri });
      Object.assign(process, { exit });
      mongoose.set('overwriteModels', overwriteModels ?? false);
      const added = mongoose.modelNames().filter((name) => !before.has(name));
      this.modelsByFile.set(file, [...(this.modelsByFile.get(file) ?? []), ...added]);
    }
  }

  /** Otherwise `mongoose.models.User ?? mongoose.model(...)` would give the old model for ever. */
  forgetModelsOf(file: string): void {
    for (const name of this.modelsByFile.get(file) ?? []) {
      forgetInTypegoose(name);
      if (name in mongoose.models) mongoose.deleteModel(name);
    }
    this.modelsByFile.delete(file);
  }
}
