import { type CodeGraph, labelOfBinding } from "./code-graph.ts";
import { type Placed, readsOutside } from "./load-time.ts";
import type { Target } from "./modules.ts";
import { hashOf, type Part, unknowable } from "./part.ts";
import type { Site } from "./values/functions.ts";
import type { Digest, Heap } from "./values/heap.ts";

/**
 * The parts that values give. Text cannot say what a top-level name holds once it has been computed from the
 * environment, or changed by another module or by `build`; the value itself can.
 */
export class ValueGraph {
  readonly #sites = new Map<Site, Part>();
  readonly #held = new Map<string, Part>();

  /** `everything` stands in for what cannot be read. */
  constructor(readonly heap: Heap, private readonly code: CodeGraph, private readonly everything: Part) {}

  /** What a function's code leads to. */
  site(site: Site): Part {
    return this.#sites.getOrInsertComputed(site, () => {
      const { module, uses, location } = site;
      if (!module) return this.code.external(location);
      const next = (): Part[] => [
        ...uses.map(({ target }) => this.code.target(target)),
        ...uses.flatMap(({ target, held }) => held ? [this.held(target, held.value)] : []),
        ...this.code.loadedBy(module, site.code),
        this.code.effects(module),
      ];
      return { file: module.path, next };
    });
  }

  /** The value of a top-level name, a namespace, an imported file or a global. */
  held(target: Target, value: unknown): Part {
    return this.#held.getOrInsertComputed(target.id, () => {
      const digest = this.heap.digestOf(value);
      const label = labelOf(target);
      const next = [...this.sitesOf(digest), ...digest.isOpaque ? this.#insteadOf(target, label) : []];
      return { label, hash: hashOf(target.id, digest.text), holds: [value, target.id], next: () => next };
    });
  }

  sitesOf({ sites }: Digest): Part[] {
    return [...sites].map((site) => this.site(site));
  }

  /** The code that made a value stands in for it, unless that code read something else. */
  #insteadOf(target: Target, label: string): Part[] {
    if (target.kind !== "binding") return [this.everything];
    const { module, name } = target;
    const writers = module.units.filter(({ earlyWrites }) => earlyWrites.some((write) => write.name === name));
    const makers = [...module.declarations.get(name)!, ...writers].map((unit): Placed => [module, unit]);
    if (readsOutside(this.code.modules, makers)) return [unknowable(`the unreadable state of ${label}`)];
    return writers.length > 0 ? [this.everything] : [];
  }
}

function labelOf(target: Target): string {
  switch (target.kind) {
    case "binding":
      return labelOfBinding(target.module, target.name);
    case "namespace":
      return `an export of ${target.module.label}`;
    case "global":
      return `global \`${target.name}\``;
    case "external":
      return target.id.replace(/^quiver:| #\w*\*?$/g, "");
  }
}
