import { countsInWhole } from "../../reads/variables.ts";

let variables: [name: string, value: string][] = [];

/** Call it before values are read, since loading may have set variables. */
export function lookAtEnvironment(): void {
  variables = Object.entries(Deno.env.toObject());
}

/** Whether a plain object began as `{ ...process.env }` or the like: it has most variables, with their values. */
export function isEnvironmentCopy(object: object): boolean {
  const has = ([name, value]: [string, string]): boolean =>
    Reflect.getOwnPropertyDescriptor(object, name)?.value === value;
  if (!variables.slice(0, 8).some(([name]) => Object.hasOwn(object, name))) return false;
  return variables.length > 2 && variables.filter(has).length > variables.length * 0.6;
}

/** The names in such a copy that it inherited, and that say only which terminal or launcher this is. */
export function sessionVariablesIn(object: object): string[] {
  return variables.flatMap(([name, value]) =>
    !countsInWhole(name) && Reflect.get(object, name) === value ? [name] : []
  );
}
