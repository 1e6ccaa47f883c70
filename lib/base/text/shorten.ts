/** At most `length` characters, the last of them an ellipsis if any are left out. */
export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;
}
