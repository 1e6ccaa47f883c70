/** What is left of a column name without its case, accents, spacing and punctuation. Names match if their keys do. */
export function headerKey(name: string): string {
  const key = name.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f]/g, "").replace(/[^\p{L}\p{M}\p{N}]/gu, "");
  return key || name.trim();
}

/** The key, and the symbols that change what a name means: `price $` and `price €` are two columns. */
export function headerIdentity(name: string): string {
  return `${headerKey(name)} ${
    name.normalize("NFKC").match(/[\p{Sc}%‰#+<>=≤≥°]|(?<![\p{L}\p{N}])-(?=\d)|(?<=[\p{L}\p{N}])-$/gu)?.join("") ?? ""
  }`;
}
