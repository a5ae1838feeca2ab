const ONE_WORD = /^[A-Za-z\d]+$/;

/** `blog-post` gives `BlogPost`. Capitals inside a word are kept, and the result is ASCII. */
export function pascalCase(text: string): string {
  return ONE_WORD.test(text) ? capitalised(text) : asciiWords(text).map(capitalised).join('');
}

function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** `blog-post` gives `blogPost`, and `MCPServer` gives `mcpServer`. */
export function camelCase(text: string): string {
  return pascalCase(text).replace(/^[A-Z]+?(?=[A-Z][a-z]|[^A-Z]|$)/, (head) => head.toLowerCase());
}

/** `BlogPost` gives `blog-post`, and `MCPServer` gives `mcp-server`. */
export function kebabCase(text: string): string {
  if (/^[a-z\d]*$/.test(text)) return text;
  return pascalCase(text)
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '-')
    .toLowerCase();
}

/** Splits at punctuation. Accents are dropped, and any other letter is spelt by its code point. */
export function asciiWords(text: string): string[] {
  if (ONE_WORD.test(text)) return [text];
  return text
    .normalize('NFKD')
    .replace(/(?<=[A-Za-z])\p{M}+/gu, '')
    .replace(
      /[^\p{ASCII}\p{Z}\p{P}]/gu,
      (letter) => `U${letter.codePointAt(0)?.toString(16).toUpperCase() ?? ''}`,
    )
    .split(/[^A-Za-z\d]+/)
    .filter(Boolean);
}

/** A GraphQL name may not start with a digit. */
export function guardDigit(name: string): string {
  return /^\d/.test(name) ? `_${name}` : name;
}
