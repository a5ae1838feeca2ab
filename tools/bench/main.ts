import { join } from 'node:path';
import { Argument, Command, Option } from 'commander';
import { startMongod, type Mongod } from '../database/mongod.js';
import { repositoryRoot } from '../repository.js';
import { compactSuite } from './compact/suite.js';
import { generationSuite } from './generation/suite.js';
import { growthSuite } from './growth/suite.js';
import { busyCores, describeMachine } from './harness/machine.js';
import type { Suite } from './harness/suite.js';
import { httpSuite } from './http/suite.js';
import { liveSuite } from './live/suite.js';
import { writeFigures } from './report/page.js';
import { isMet, printSection, type Section } from './report/section.js';
import { scaleSuite } from './scale/suite.js';
import { fillDatabase } from './serving/fill-database.js';
import { servingSuite } from './serving/suite.js';
import { workspaceSuite } from './workspace/suite.js';

interface Flags {
  readonly quick?: boolean;
  readonly write?: boolean;
}

const SUITES: Readonly<Record<string, Suite>> = {
  generation: generationSuite,
  workspace: workspaceSuite,
  serving: servingSuite,
  http: httpSuite,
  scale: scaleSuite,
  growth: growthSuite,
  compact: compactSuite,
  live: liveSuite,
};
const MOST_BUSY_CORES = 0.4;

async function runSuite(suite: Suite, quick: boolean, database: () => Promise<string>): Promise<Section> {
  const cleanUps: (() => unknown)[] = [];
  try {
    return await suite({ quick, database, defer: (cleanUp) => cleanUps.unshift(cleanUp) });
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}

async function benchmark(names: string[], { quick = false, write }: Flags, command: Command): Promise<void> {
  const busy = await busyCores();
  if (busy > MOST_BUSY_CORES) {
    const warning = `Other work keeps ${busy.toFixed(1)} cores busy, so the figures would be noise.`;
    if (write) command.error(`${warning} Stop it, or leave out --write.`);
    console.warn(warning);
  }
  console.log(describeMachine());

  let mongod: Mongod | undefined;
  const database = async (): Promise<string> => {
    if (!mongod) {
      // A replica set would make every side's writes wait for the disk.
      mongod = await startMongod({ replicaSet: false });
      await fillDatabase(mongod.uri('bench'), quick);
    }
    return mongod.uri('bench');
  };
  const verdicts: boolean[] = [];
  try {
    for (const [name, suite] of Object.entries(SUITES)) {
      if (names.length > 0 && !names.includes(name)) continue;
      console.log(`\n## ${name}\n`);
      const start = performance.now();
      const section = await runSuite(suite, quick, database);
      console.log(`${printSection(section)}\n\nTook ${Math.round((performance.now() - start) / 1000)} s.`);
      if (write) writeFigures(join(repositoryRoot, 'docs'), name, section);
      verdicts.push(...section.targets.map(isMet));
    }
  } finally {
    await mongod?.stop();
  }
  const caveat = quick ? ' A quick run is too small to judge them.' : '';
  console.log(`\n${verdicts.filter(Boolean).length} of ${verdicts.length} targets met.${caveat}`);
}

await new Command('npm run bench --')
  .description('Measures the built package against graphql-compose-mongoose and hand-written resolvers.')
  .addArgument(new Argument('[suites...]', 'All of them by default.').choices(Object.keys(SUITES)))
  .option('--quick', 'Use little data and few turns, to see that the benchmark works.')
  .addOption(
    new Option('--write', 'Put the figures and the chart into docs/performance.md.').conflicts('quick'),
  )
  .action(benchmark)
  .parseAsync();
