export interface Bar {
  readonly label: string;
  /** Of the floor. */
  readonly share: number;
  readonly isOurs: boolean;
}

export interface BarGroup {
  readonly label: string;
  readonly bars: readonly Bar[];
}

const [OURS, OTHERS] = ['#0b6bcb', '#b4bcc7'];
const [WIDTH, MARGIN, LEFT, RIGHT, TOP] = [720, 16, 230, 50, 64];
const [BAR, GAP] = [16, 18];
const OVER_THE_LINE = 'stroke="#fff" stroke-width="4" paint-order="stroke"';

/** Named horizontal bars in groups, with a line at the floor. It has its own background, for dark pages. */
export function drawChart(groups: readonly BarGroup[]): string {
  const topOf = (group: number): number =>
    groups.slice(0, group).reduce((top, { bars }) => top + bars.length * BAR + GAP, TOP);
  const height = topOf(groups.length);
  const longest = Math.max(1.1, ...groups.flatMap(({ bars }) => bars.map(({ share }) => share)));
  const xOf = (share: number): number => Math.round(LEFT + (share / longest) * (WIDTH - LEFT - RIGHT));
  const draw = ({ label, share, isOurs }: Bar, y: number): string[] => [
    text(LEFT - 8, y + 11, label, 'text-anchor="end"'),
    `<rect x="${LEFT}" y="${y}" width="${xOf(share) - LEFT}" height="${BAR - 2}" fill="${isOurs ? OURS : OTHERS}"/>`,
    text(xOf(share) + 5, y + 11, share.toFixed(2), OVER_THE_LINE),
  ];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(
      MARGIN,
      26,
      'Requests a second, times the floor (longer is faster)',
      'font-size="15" font-weight="bold"',
    ),
    text(xOf(1), TOP - 12, 'floor: hand-written resolvers', 'text-anchor="middle"'),
    `<path d="M${xOf(1)} ${TOP - 7}V${height - 8}" stroke="#333" stroke-dasharray="4 3"/>`,
    ...groups.flatMap(({ label, bars }, group) => [
      text(MARGIN, topOf(group) + 11, label, 'font-weight="bold"'),
      ...bars.flatMap((bar, index) => draw(bar, topOf(group) + index * BAR)),
    ]),
    '</svg>\n',
  ].join('\n');
}

function text(x: number, y: number, content: string, attributes: string): string {
  return `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;
}
