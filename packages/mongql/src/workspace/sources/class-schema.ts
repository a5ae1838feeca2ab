import { dirname, join } from 'node:path';
import type { Schema } from 'mongoose';
import { readText } from '../../files/read-text.js';
import { pascalCase } from '../../naming/words.js';
import { literal } from '../../typescript/type-text.js';
import type { ModuleLoader } from './module-loader.js';

/** How a framework makes a schema of a class. */
export interface SchemaBuilder {
  readonly from: string;
  readonly imported: string;
  readonly call: string;
}

interface ClassSchema {
  readonly value: Schema;
  readonly exportName: string;
  readonly builder: SchemaBuilder;
}

const BUILDERS: readonly SchemaBuilder[] = [
  { from: '@nestjs/mongoose', imported: 'SchemaFactory', call: 'SchemaFactory.createForClass' },
  { from: '@typegoose/typegoose', imported: 'buildSchema', call: 'buildSchema' },
];

/** For a file that exports only classes: the schema of the one named after the resource, or of the only one. */
export async function schemaOfClass(
  file: string,
  resource: string,
  loader: ModuleLoader,
): Promise<ClassSchema | undefined> {
  const builder = BUILDERS.find(({ from }) => readText(file).includes(from));
  if (!builder) return undefined;
  const classes = Object.entries(await loader.load(file)).filter(
    ([, value]) => typeof value === 'function' && /^class\b/.test(String(value)),
  );
  const [chosen] =
    classes.length === 1
      ? classes
      : classes.filter(([name]) => name.toLowerCase() === pascalCase(resource).toLowerCase());
  if (!chosen) return undefined;
  // Beside the file, so that it gets the same copy of the framework.
  const { build } = await loader.load(
    join(dirname(file), 'mongql-schema-builder.ts'),
    `import { ${builder.imported} } from ${literal(builder.from)};\nexport const build = (type) => ${builder.call}(type);`,
  );
  return { value: (build as (type: unknown) => Schema)(chosen[1]), exportName: chosen[0], builder };
}
