/** The pause after a round: so long for each subscriber in it, and so long at most. */
const PAUSE_MS = { each: 0.25, most: 1000 };

let waiting: (() => void)[] = [];
let isBusy = false;

/**
 * Runs subscribers' work in rounds. Those of one round share their commands. After a round with many there is a pause, so
 * that a flow of writes makes batches larger, and does not take the process from its queries.
 */
export async function inTurn(work: () => Promise<void>): Promise<void> {
  await new Promise<void>((start) => {
    waiting.push(start);
    if (!isBusy) setImmediate(runRound);
    isBusy = true;
  });
  await work();
}

function runRound(): void {
  const round = waiting;
  waiting = [];
  isBusy = round.length > 0;
  if (isBusy) setTimeout(runRound, Math.min(round.length * PAUSE_MS.each, PAUSE_MS.most));
  for (const start of round) start();
}
