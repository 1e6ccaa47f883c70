import { isPlainObject } from "../../base/json.ts";
import { type CodeGraph, isForeign, labelOfBinding } from "./code-graph.ts";
import type { Target } from "./modules.ts";
import { hashOf, type Part, READ_ON_LOAD } from "./part.ts";
import { LOCALE, TIME_ZONE } from "./settings.ts";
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
        ...uses.flatMap(({ target, held }) => held ? [this.held(target, held.value, held.field)] : []),
        ...uses.flatMap(({ target, isWritten }) => isWritten ? [{ memory: target.id }] : []),
        // A package may make dates of its own, as the libraries for dates do.
        ...uses.some(({ target }) => !module.isLib && target.kind === "external" && isForeign(target.location))
          ? [TIME_ZONE]
          : [],
        ...site.usesLocale ? [LOCALE] : [],
        ...this.code.loadedBy(module, site.code),
        this.code.effects(module),
      ];
      return { file: module.path, next };
    });
  }

  /** The value of a top-level name, a namespace, an imported file or a global. */
  held(target: Target, value: unknown, field?: string): Part {
    return this.#held.getOrInsertComputed(`${target.id} ${field}`, () => {
      const digest = this.heap.digestOf(value);
      const label = labelOf(target);
      const next = [...this.partsOf(digest), ...digest.isOpaque ? this.#insteadOf(target) : []];
      const isEmpty = isPlainObject(value) && Object.keys(value).length === 0;
      const memory = digest.isOpaque || digest.canRemember || isEmpty ? target.id : undefined;
      return {
        label,
        hash: hashOf(target.id, field, digest.text),
        holds: [value, target.id],
        memory,
        next: () => next,
      };
    });
  }

  /** What a value leads to. */
  partsOf({ sites, holdsDate }: Digest): Part[] {
    return [...[...sites].map((site) => this.site(site)), ...holdsDate ? [TIME_ZONE] : []];
  }

  /** The code that made a value stands in for it, with all that was read on load. */
  #insteadOf(target: Target): Part[] {
    if (target.kind !== "binding") return [this.everything];
    const isChanged = target.module.units.some(({ earlyWrites }) =>
      earlyWrites.some(({ name }) => name === target.name)
    );
    return [isChanged ? this.everything : READ_ON_LOAD];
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
