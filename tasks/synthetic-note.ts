/** What the summary says of invented data, such as "20,000 invented shots", and the flags that bring real data. */
export function syntheticNote(invented: string, ...realSources: string[]): string {
  const flags = realSources.map((source) => `\`--source ${source}\``).join(" or ");
  return `The data is synthetic: ${invented}. For real data, add ${flags} to the command.`;
}
