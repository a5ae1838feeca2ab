/** Ids follow from positions: each viewer has one note. */
export const viewerOf = (index: number): string => `a${index.toString(16).padStart(23, '0')}`;
export const noteOf = (index: number): string => `b${index.toString(16).padStart(23, '0')}`;

export const TOKEN_SECRET = 'the secret of the benchmark, which guards nothing';
