// It imports nothing: `init` reaches this file in workspaces that have no graphql yet.

/** ` Did you mean "x"?`, or nothing when no option is close. */
export function didYouMean(given: string, options: Iterable<string>): string {
  const allowed = Math.floor(given.length * 0.4) + 1;
  const [nearest] = [...options]
    .filter((option) => Math.abs(option.length - given.length) <= allowed)
    .map((option) => ({ option, edits: editsBetween(given.toLowerCase(), option.toLowerCase()) }))
    .filter(({ edits }) => edits <= allowed)
    .sort((a, b) => a.edits - b.edits || (a.option < b.option ? -1 : 1));
  return nearest === undefined ? '' : ` Did you mean "${nearest.option}"?`;
}

/** How many letters have to be added, dropped, replaced or swapped with the next. */
function editsBetween(a: string, b: string): number {
  const rows: number[][] = [];
  const at = (i: number, j: number): number => (i === 0 || j === 0 ? i + j : (rows[i]?.[j] ?? Infinity));
  for (let i = 1; i <= a.length; i++) {
    const row: number[] = (rows[i] = []);
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        at(i - 1, j) + 1,
        at(i, j - 1) + 1,
        at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]),
        isSwap ? at(i - 2, j - 2) + 1 : Infinity,
      );
    }
  }
  return at(a.length, b.length);
}
