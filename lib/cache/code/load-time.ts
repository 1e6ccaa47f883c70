import type { Module, Modules, Target } from "./modules.ts";
import type { Unit } from "./syntax/outline.ts";
import type { Write } from "./syntax/writes.ts";

/** A unit, with the module in which its names have meaning. */
export type Placed = readonly [module: Module, unit: Unit];

const PROCESS_SETTERS = /^(set|delete|chdir|loadEnvFile|umask)$/;

/** The top-level code that changes what every module sees: globals, prototypes, the environment, a package's settings. */
export function globalEffects(modules: Modules): Placed[] {
  const changesGlobals = ([module, unit]: Placed): boolean =>
    unit.earlyReferences.some((reference) => isGlobalObject(modules.resolve(module, reference)) && !reference.member) ||
    unit.earlyWrites.some((write) => isGlobalWrite(write, modules.resolve(module, write)));
  const units = unitsOf(modules.imported);
  if (!units.some(changesGlobals)) return [];
  return units.filter((placed) => placed[1].kind !== "function" && calledEarly(modules, [placed]).some(changesGlobals));
}

/** What these units, or the code that they call, have put in the global object or in a built-in such as `Math`. */
export function globalsSetBy(modules: Modules, units: readonly Placed[]): Map<string, unknown> {
  const writes = calledEarly(modules, units).flatMap(([module, { earlyWrites }]) =>
    earlyWrites.filter((write) => !write.call && write.member && modules.resolve(module, write).kind === "global")
  );
  return new Map(writes.map(({ name, member }) => [`${name}.${member}`, Reflect.get(globalThis, name)?.[member!]]));
}

/** Whether these units change a package or a built-in, where no fingerprint can read what they put there. */
export function changeUnseen(modules: Modules, units: readonly Placed[]): boolean {
  return calledEarly(modules, units).some(([module, { earlyWrites }]) =>
    earlyWrites.some((write) => {
      const target = modules.resolve(module, write);
      return isGlobalWrite(write, target) && !isGlobalObject(target) && !/^(Deno|process)$/.test(write.name);
    })
  );
}

export function unitsOf(modules: readonly Module[]): Placed[] {
  return modules.flatMap((module) => module.units.map((unit): Placed => [module, unit]));
}

/** The units, and those outside `lib` that they may call before any stage starts. */
function calledEarly(modules: Modules, roots: readonly Placed[]): Placed[] {
  const found = new Map(roots.map(([module, unit]) => [unit, module]));
  for (const [unit, module] of found) {
    for (const reference of unit.earlyReferences) {
      const target = modules.resolve(module, reference);
      if (!("module" in target) || target.module.isLib) continue;
      const called = target.kind === "binding" ? target.module.declarations.get(target.name)! : target.module.units;
      for (const next of called) found.set(next, target.module);
    }
  }
  return [...found].map(([unit, module]) => [module, unit]);
}

function isGlobalObject(target: Target): boolean {
  return target.kind === "global" && /^(globalThis|self|global|window)$/.test(target.name);
}

function isGlobalWrite({ name, call }: Write, target: Target): boolean {
  if (target.kind === "external" && target.location.kind !== "builtin") return target.location.kind !== "data";
  if (target.kind !== "global" && target.kind !== "external") return false;
  return call === undefined || (/^(Deno|process)$/.test(name) && PROCESS_SETTERS.test(call));
}
