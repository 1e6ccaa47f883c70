/** An object whose keys keep this order. A plain one would put names such as `2020` first, and sort them. */
export function orderedRecord<Value>(entries: readonly (readonly [string, Value])[]): Record<string, Value> {
  const record = Object.fromEntries(entries);
  if (!entries.some(([name]) => name.charCodeAt(0) <= 0x39)) return record;
  const names = [...new Set(entries.map(([name]) => name))];
  if (Object.keys(record).every((name, at) => name === names[at])) return record;
  return new Proxy(record, {
    ownKeys: (
      target,
    ) => [...new Set([...names.filter((name) => Object.hasOwn(target, name)), ...Reflect.ownKeys(target)])],
  });
}
