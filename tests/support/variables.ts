/**
 * Changes variables for this test file alone, until disposed of. `Deno.env.set` would reach the files that run in
 * parallel, since they share one process.
 */
export function overrideVariables(variables: Record<string, string | undefined>) {
  const { get } = Deno.env;
  Deno.env.get = (name) => name in variables ? variables[name] : get(name);
  return { [Symbol.dispose]: () => void (Deno.env.get = get) };
}
