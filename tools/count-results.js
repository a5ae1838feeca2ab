// Closes a run of .ci/run. Plain JavaScript, so that it also reports a failed install.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const [folder = '.'] = process.argv.slice(2);

/**
 * @param {string} extension
 * @returns {string[]} The steps that left such a file.
 */
function stepsWith(extension) {
  return readdirSync(folder)
    .filter((file) => file.endsWith(extension))
    .map((file) => basename(file, extension));
}

/** @type {Map<string, { numPassedTests: number, numFailedTests: number }>} */
const reports = new Map(
  stepsWith('.json').map((step) => [step, JSON.parse(readFileSync(join(folder, `${step}.json`), 'utf8'))]),
);
const failedSteps = stepsWith('.failed');

const passed = [...reports.values()].reduce((sum, report) => sum + report.numPassedTests, 0);
// A step that fails with no failed test, such as a lint error or a suite that does not load, counts once.
const failed = failedSteps.reduce((sum, step) => sum + (reports.get(step)?.numFailedTests || 1), 0);

if (failed > 0) console.log(`Failed steps: ${failedSteps.join(', ')}`);
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
