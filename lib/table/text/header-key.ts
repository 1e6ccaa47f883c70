/** What is left of a column name without its case, accents, spacing and punctuation. Names match if their keys do. */
export function headerKey(name: string): string {
  const key = name.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f]/g, "").replace(/[^\p{L}\p{M}\p{N}]/gu, "");
  return key || name.trim();
}
