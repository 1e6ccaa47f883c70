import { statIfPresent } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { SHARED_PACKAGES } from "../../base/installation.ts";
import { importCandidates } from "./computed-imports.ts";
import { locatePath, type Location } from "./locations.ts";
import type { Module, Modules, Target } from "./modules.ts";
import { hashOfLockFile, Packages } from "./packages.ts";
import { hashOf, type Part, unknowable } from "./part.ts";
import { TIME_ZONE } from "./settings.ts";
import type { Link, Load } from "./syntax/loads.ts";
import { type Code, DEFAULT_EXPORT, type Unit } from "./syntax/outline.ts";

export interface GraphOptions {
  readonly cacheFolder: string;
  readonly params: unknown;
  /** What a module that a task imports as it runs already holds in this process. */
  stateOf(module: Module): Part[];
}

const NOTHING: Part = {};

export function labelOfBinding(module: Module, name: string): string {
  return `${name === DEFAULT_EXPORT ? "the default export" : `\`${name}\``} in ${module.label}`;
}

/** The parts that the text of the code gives: declarations, top-level statements, imported files and packages. */
export class CodeGraph {
  readonly #packages = new Packages();
  readonly #parts = new Map<string, Part>();

  constructor(readonly modules: Modules, readonly options: GraphOptions) {}

  target(target: Target): Part {
    switch (target.kind) {
      case "binding":
        return this.#once(target.id, () => {
          const { module, name } = target;
          const part = this.units(labelOfBinding(module, name), module, module.declarations.get(name)!);
          return { ...part, next: () => [...part.next!(), this.effects(module)] };
        });
      case "namespace":
        return this.#namespace(target.module);
      case "external":
        return this.external(target.location);
      case "global":
        return ["Date", "Temporal", "Intl"].includes(target.name) ? TIME_ZONE : NOTHING;
    }
  }

  external(location: Location): Part {
    return this.#once(JSON.stringify(location), () => {
      switch (location.kind) {
        case "builtin":
          return {};
        case "package":
          return {
            label: `package ${location.name}`,
            hash: this.#packages.hashOf(location.folder),
            ...isForeign(location) && { loadReads: "by packages" },
          };
        case "remote":
          return { label: `package ${location.name.slice(0, 80)}`, hash: hashOf(location.name, hashOfLockFile()) };
        default: {
          const { path } = location;
          const isFile = statIfPresent(path)?.isFile;
          const contents = isFile ? sha256(Deno.readFileSync(path)) : "absent";
          const { paths } = this.modules;
          return {
            label: paths.labelOf(path),
            hash: hashOf(paths.idOf(path), contents),
            file: isFile ? path : undefined,
          };
        }
      }
    });
  }

  /** These units in this order, with what each name in them stands for. */
  units(label: string, module: Module, units: readonly Unit[]): Part {
    const targets = units.map(({ references }) => references.map((one) => this.modules.resolve(module, one)));
    const meanings = units.map(({ hash }, index) => [hash, targets[index].map(({ id }) => id)]);
    const next = (): Part[] => [
      ...targets.flat().map((target) => this.target(target)),
      ...units.flatMap((unit) => this.loadedBy(module, unit)),
    ];
    return { ...units.length > 0 && { label, hash: hashOf(module.id, meanings) }, file: module.path, next };
  }

  /** What code loads as it runs. With `eval` that is anything. */
  loadedBy(module: Module, { loads, references }: Code): Part[] {
    const usesEval = references.some(({ name }) => name === "eval");
    return [...loads, ...usesEval ? [{ computed: "code" } as const] : []].map((load) => this.#load(module, load));
  }

  /** A module's top-level statements, and the modules that it imports for their effect. */
  effects(module: Module): Part {
    return this.#once(`effects ${module.id}`, () => {
      const statements = module.units.filter(({ kind }) => kind === "statement");
      const part = this.units(`top-level code in ${module.label}`, module, statements);
      const imported = module.dependencies.filter(({ kind }) => kind === "effect");
      return { ...part, next: () => [...part.next!(), ...imported.map(({ link }) => this.#importedFor(module, link))] };
    });
  }

  /** All that loading a module runs, for when its values cannot be seen: any declaration may have changed another. */
  evaluation(module: Module): Part {
    if (module.isLib) return this.effects(module);
    return this.#once(`evaluation ${module.id}`, () => {
      const label = `top-level code in ${module.label}`;
      const onLoad = module.units.filter(({ kind }) => kind !== "function");
      const imports = module.dependencies.map(({ link }) => this.modules.locate(link, module))
        .flatMap((location) => location.kind === "code" ? [this.modules.at(location.path)] : []);
      const active = imports.filter(({ isLib, units }) => !isLib && units.some(({ kind }) => kind !== "function"));
      const order = active.length > 1 ? [{ label, hash: hashOf(module.id, active.map(({ id }) => id)) }] : [];
      const own = [this.units(label, module, onLoad), this.effects(module), ...order];
      const mayRead = onLoad.some(({ references, loads }) => references.length + loads.length > 0);
      const memory = mayRead ? module.id : undefined;
      return {
        memory,
        next: () => [...own, ...imports.map((one) => this.evaluation(one)), ...this.options.stateOf(module)],
      };
    });
  }

  #importedFor(module: Module, link: Link): Part {
    const location = this.modules.locate(link, module);
    return location.kind === "code" ? this.effects(this.modules.at(location.path)) : this.external(location);
  }

  #namespace(module: Module): Part {
    return this.#once(`namespace ${module.id}`, () => {
      const stars = module.dependencies.filter(({ kind }) => kind === "star")
        .map(({ link }) => this.modules.whole(this.modules.locate(link, module)));
      const exports = this.modules.exportsOf(module);
      const names = exports.map(([name, { id }]) => `${name} ${id}`).sort();
      const targets = [...exports.map(([, target]) => target), ...stars];
      return {
        label: `the list of exports of ${module.label}`,
        hash: hashOf(module.id, names, stars.map(({ id }) => id)),
        next: () => [...targets.map((target) => this.target(target)), this.effects(module)],
      };
    });
  }

  #load(module: Module, load: Load): Part {
    if ("specifier" in load) {
      const location = this.modules.locate(load, module);
      if (module.isLib || load.as === "script" || !isForeign(location)) return this.entry(location);
      // Only the first stage of a process to import it is seen to read what it reads on load.
      return this.#once(`late ${JSON.stringify(location)}`, () => ({
        memory: this.modules.whole(location).id,
        next: () => [this.entry(location)],
      }));
    }
    // Where `lib` computes a module's name, its callers have spelled it out.
    if (module.isLib) return {};
    return this.#once(`computed ${load.computed} ${module.id}`, () => {
      const files = importCandidates(this.modules, module, { ...this.options, withJson: load.computed === "data" });
      if (!files) return unknowable(`the code that ${module.label} may import by a computed name`);
      const paths = [...files, ...this.modules.imported.map(({ path }) => path)];
      const declared = [...module.declarations.keys(), ...module.imports.map(([local]) => local)];
      return {
        label: "the lock file",
        hash: hashOfLockFile(),
        next: () => [
          ...paths.map((path) => this.entry(locatePath(path))),
          ...declared.map((name) => this.target(this.modules.resolve(module, { name }))),
        ],
      };
    });
  }

  /** A file or package that is loaded while a task runs. */
  entry(location: Location): Part {
    if (location.kind !== "code") return this.external(location);
    const module = this.modules.at(location.path);
    return this.#once(`entry ${module.id}`, () => ({ next: () => [this.#namespace(module), this.evaluation(module)] }));
  }

  // The same part must be the same object, or a walk over a cycle would never end.
  #once(key: string, make: () => Part): Part {
    const known = this.#parts.get(key);
    if (known) return known;
    const { next, ...made } = make();
    let parts: readonly Part[] | undefined;
    const part = { ...made, next: (): readonly Part[] => parts ??= next?.() ?? [] };
    this.#parts.set(key, part);
    return part;
  }
}

/** A package other than those that Quiver brings along, which are known to read nothing and keep nothing. */
export function isForeign(location: Location): boolean {
  return location.kind === "package" && ![...SHARED_PACKAGES, "apache-arrow"].includes(location.name);
}
