export interface BarGroup {
  readonly label: string;
  /** One share of the floor for each series. */
  readonly shares: readonly number[];
}

const COLOURS = ['#0b6bcb', '#7d8896', '#c3cad3'];
const [WIDTH, LEFT, RIGHT, TOP] = [720, 90, 50, 84];
const [BAR, GAP] = [15, 14];

/** Horizontal bars in groups, with a line at the floor. It has its own background, for dark pages. */
export function drawChart(series: readonly string[], groups: readonly BarGroup[]): string {
  const groupHeight = series.length * BAR + GAP;
  const height = TOP + groups.length * groupHeight;
  const longest = Math.max(1.1, ...groups.flatMap(({ shares }) => shares));
  const xOf = (share: number): number => Math.round(LEFT + (share / longest) * (WIDTH - LEFT - RIGHT));

  const legend = series.flatMap((name, index) => [
    bar(LEFT + index * 110, 41, BAR, index),
    text(LEFT + index * 110 + 20, 52, name),
  ]);
  const bars = groups.flatMap(({ label, shares }, row) => {
    const top = TOP + row * groupHeight;
    return [
      text(LEFT - 10, top + (series.length * BAR) / 2 + 3, label, 'text-anchor="end"'),
      ...shares.flatMap((share, index) => [
        bar(LEFT, top + index * BAR, xOf(share) - LEFT, index),
        text(
          xOf(share) + 5,
          top + index * BAR + 11,
          share.toFixed(2),
          'stroke="#fff" stroke-width="4" paint-order="stroke"',
        ),
      ]),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(
      LEFT,
      26,
      'Requests a second, as a share of the floor (longer is faster)',
      'font-size="15" font-weight="bold"',
    ),
    ...legend,
    text(xOf(1), TOP - 12, 'floor: hand-written resolvers', 'text-anchor="middle"'),
    `<path d="M${xOf(1)} ${TOP - 7}V${height - 8}" stroke="#333" stroke-dasharray="4 3"/>`,
    ...bars,
    '</svg>\n',
  ].join('\n');
}

function bar(x: number, y: number, width: number, series: number): string {
  return `<rect x="${x}" y="${y}" width="${width}" height="${BAR - 2}" fill="${COLOURS[series]}"/>`;
}

function text(x: number, y: number, content: string, attributes = ''): string {
  return `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;
}
