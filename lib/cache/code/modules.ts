import { dirname } from "node:path";
import { hasCode } from "../../base/errors.ts";
import { isQuiverLib, locate, type Location, PortablePaths } from "./locations.ts";
import type { OutlineCache } from "./outline-cache.ts";
import type { Link } from "./syntax/loads.ts";
import type { Origin, Outline, Unit } from "./syntax/outline.ts";
import type { Reference } from "./syntax/usage.ts";

export interface Module extends Outline {
  readonly path: string;
  readonly id: string;
  readonly label: string;
  /** Quiver's `lib` has no effects on load, and its state is the engine's own: only its code counts. */
  readonly isLib: boolean;
  readonly declarations: ReadonlyMap<string, Unit[]>;
}

/** What a name stands for. `id` is the same wherever the files lie. */
export type Target =
  & { readonly id: string }
  & (
    | { readonly kind: "binding"; readonly module: Module; readonly name: string }
    | { readonly kind: "namespace"; readonly module: Module }
    | { readonly kind: "external"; readonly location: Location }
    | { readonly kind: "global"; readonly name: string }
  );

/** The modules of one workflow, read as they are needed, and the meaning of names in them. */
export class Modules {
  readonly paths: PortablePaths;
  readonly workflow: Module;
  /** The workflow file and all that it imports, on load or later, outside `lib` and packages. */
  readonly imported: readonly Module[];
  readonly #byPath = new Map<string, Module>();
  readonly #locations = new Map<string, Location>();
  readonly #targets = new Map<Module, Map<string, Target>>();

  constructor(workflowPath: string, readonly outlines: OutlineCache) {
    this.paths = new PortablePaths(workflowPath);
    this.workflow = this.at(workflowPath);
    this.imported = this.withImports([this.workflow]);
  }

  at(path: string): Module {
    return this.#byPath.getOrInsertComputed(path, () => {
      const outline = this.outlines.ofModule(path, textOf(path));
      const declarations = new Map<string, Unit[]>();
      for (const unit of outline.units) for (const name of unit.names) declarations.getOrInsert(name, []).push(unit);
      const [id, label] = [this.paths.idOf(path), this.paths.labelOf(path)];
      return { ...outline, path, id, label, isLib: isQuiverLib(path), declarations };
    });
  }

  locate(link: Link, importer: Module): Location {
    const key = `${dirname(importer.path)} ${link.as} ${link.specifier}`;
    return this.#locations.getOrInsertComputed(key, () => locate(link, importer.path));
  }

  /** The modules and all that they import, outside `lib` and packages, each after its imports. */
  withImports(modules: readonly Module[], seen = new Set<Module>()): Module[] {
    return modules.flatMap((module) => {
      if (module.isLib || seen.has(module)) return [];
      seen.add(module);
      const late = module.units.flatMap(({ loads }) => loads).flatMap((load) =>
        "specifier" in load && !load.as ? [load] : []
      );
      const imports = [...module.dependencies.map(({ link }) => link), ...late].map((link) => this.locate(link, module))
        .flatMap((location) => location.kind === "code" && !isQuiverLib(location.path) ? [this.at(location.path)] : []);
      return [...this.withImports(imports, seen), module];
    });
  }

  /** What a name stands for in a module. A member of a namespace is followed to its own declaration. */
  resolve(module: Module, { name, member }: Reference): Target {
    const known = this.#targets.getOrInsertComputed(module, () => new Map());
    let target = known.get(name);
    if (!target) known.set(name, target = this.#local(module, name, new Set()));
    if (target.kind !== "namespace" || member === undefined) return target;
    return this.#exported(target.module, member, new Set()) ?? target;
  }

  /** What a link as a whole stands for. */
  whole(location: Location): Target {
    if (location.kind !== "code") {
      return { kind: "external", location, id: "path" in location ? this.paths.idOf(location.path) : location.name };
    }
    const module = this.at(location.path);
    return { kind: "namespace", module, id: module.id };
  }

  exportsOf(module: Module): [name: string, target: Target][] {
    return module.exports.map(([name, origin]) => [name, this.#follow(module, origin, new Set())]);
  }

  #local(module: Module, name: string, seen: Set<string>): Target {
    if (module.declarations.has(name)) return { kind: "binding", module, name, id: `${module.id}#${name}` };
    const origin = module.imports.find(([local]) => local === name)?.[1];
    return origin ? this.#follow(module, origin, seen) : { kind: "global", name, id: name };
  }

  #follow(module: Module, { name, link }: Origin, seen: Set<string>): Target {
    if (!link) return this.#local(module, name, seen);
    const whole = this.whole(this.locate(link, module));
    if (name === "*" && whole.kind === "namespace") return whole;
    const found = whole.kind === "namespace" ? this.#exported(whole.module, name, seen) : undefined;
    // Not found in CommonJS, or behind `export *` from a package: then the whole module counts.
    const subpath = whole.kind === "external" && whole.location.kind === "package" ? link.specifier : "";
    return found ?? { ...whole, id: `${whole.id} ${subpath}#${name}` };
  }

  #exported(module: Module, name: string, seen: Set<string>): Target | undefined {
    const key = `${module.path} ${name}`;
    if (seen.has(key)) return undefined;
    seen.add(key);
    const origin = module.exports.find(([exported]) => exported === name)?.[1];
    if (origin) return this.#follow(module, origin, seen);
    for (const { link } of module.dependencies.filter(({ kind }) => kind === "star")) {
      const location = this.locate(link, module);
      const found = location.kind === "code" && this.#exported(this.at(location.path), name, seen);
      if (found) return found;
    }
    return undefined;
  }
}

/** A module that does not exist yet is as good as an empty one. */
function textOf(path: string): string {
  try {
    return Deno.readTextFileSync(path);
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR", "EISDIR")) return "";
    throw error;
  }
}
