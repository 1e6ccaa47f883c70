const FIELD = / *"((?:[^"]|"")*)" *(,|$)|(?! *")([^,]*)(,|$)/y;

/** The fields of one comma-separated message, or nothing if a quote is left open. */
export function splitFields(text: string): string[] | undefined {
  if (!text.includes('"')) return text.split(",");
  const fields: string[] = [];
  FIELD.lastIndex = 0;
  for (let match = FIELD.exec(text); match; match = FIELD.exec(text)) {
    fields.push(match[3] ?? match[1].replaceAll('""', '"'));
    if ((match[2] ?? match[4]) === "") return fields;
  }
  return undefined;
}
