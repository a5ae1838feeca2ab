/** A whole number of units, and the power of ten that one unit is. */
type Scaled = readonly [units: bigint, exponent: number];

/** The exact sum of two decimal numbers as text, or nothing where one is not finite. */
export function addDecimals(one: string, other: string): string | undefined {
  const [first, second] = [scaled(one), scaled(other)];
  if (!first || !second) return undefined;
  const least = Math.min(first[1], second[1]);
  const inLeast = ([units, exponent]: Scaled): bigint => units * 10n ** BigInt(exponent - least);
  const sum = inLeast(first) + inLeast(second);
  if (least >= 0) return least === 0 ? String(sum) : `${sum}E+${least}`;
  const digits = String(sum < 0n ? -sum : sum).padStart(1 - least, '0');
  return `${sum < 0n ? '-' : ''}${digits.slice(0, least)}.${digits.slice(least)}`;
}

function scaled(text: string): Scaled | undefined {
  const [, whole, fraction = '', exponent = '0'] =
    /^([+-]?\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  return whole === undefined ? undefined : [BigInt(whole + fraction), Number(exponent) - fraction.length];
}
