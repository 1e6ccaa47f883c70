import { existsSync } from "node:fs";
import type { WatchScope } from "../reads/reads.ts";
import { hashesByLabel, type Part } from "./part.ts";
import { isObject } from "./values/objects.ts";

/** All that some parts lead to. */
export interface Reach {
  readonly hashes: Readonly<Record<string, string>>;
  readonly files: readonly string[];
  readonly scope: WatchScope;
  /** The id of the top-level name that holds each object or symbol. */
  readonly names: ReadonlyMap<unknown, string>;
}

/** Walks the graph of parts once for each set of roots, since the tasks that one factory makes share theirs. */
export class Reaches {
  readonly #numbers = new Map<Part, number>();
  readonly #reaches = new Map<string, Reach>();
  readonly #exists = new Map<string, boolean>();

  /** `common` are roots of every reach. */
  constructor(private readonly common: readonly Part[]) {}

  from(roots: readonly Part[]): Reach {
    const key = roots.map((part) => this.#numbers.getOrInsert(part, this.#numbers.size)).join();
    return this.#reaches.getOrInsertComputed(key, () => this.#walk([...roots, ...this.common]));
  }

  #walk(roots: readonly Part[]): Reach {
    const reached = new Set(roots);
    for (const part of reached) for (const next of part.next?.() ?? []) reached.add(next);
    const parts = [...reached];
    const files = [...new Set(parts.flatMap(({ file }) => file ?? []))]
      .filter((file) => this.#exists.getOrInsertComputed(file, () => existsSync(file)));
    const held = parts.flatMap(({ holds }) => holds ? [holds] : []);
    const names = new Map(held.filter(([value]) => isObject(value) || typeof value === "symbol"));
    const loadReads = (["all", "by packages"] as const).find((which) => parts.some((part) => part.loadReads === which));
    const memory = [...new Set(parts.flatMap(({ memory }) => memory ?? []))];
    return { hashes: hashesByLabel(parts), files, scope: { loadReads, memory }, names };
  }
}
