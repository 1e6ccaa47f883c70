import { types } from "node:util";
import { sha256 } from "../../../base/hash.ts";
import type { Modules } from "../modules.ts";
import { type FunctionContents, FunctionReader, type Site } from "./functions.ts";
import type { Inspector, Internals } from "./inspector.ts";
import { contentsOf, hasInternals, isObject } from "./objects.ts";

/** A value in full, down to the top-level names that its functions use. */
export interface Digest {
  /** Equal for equal values: the value itself if it is short, or else its hash. */
  readonly text: string;
  /** The code of the functions in it. */
  readonly sites: ReadonlySet<Site>;
  /** Whether `text` leaves something out. */
  readonly isOpaque: boolean;
}

const MOST_OBJECTS = 500_000;
const LONGEST_TEXT = 400;
const NO_SITES: ReadonlySet<Site> = new Set();
const UNREADABLE: FunctionContents = { kind: "unreadable", fields: [], isOpaque: true };

/** The values that tasks can reach in this process. Nothing here recurses: a user's list may be a million links long. */
export class Heap {
  readonly #contents = new Map<object, FunctionContents>();
  readonly #digests = new Map<object, Digest>();
  // Kept apart, or the text of one cycle would depend on which others were digested before it.
  readonly #cyclic = new Map<object, Digest>();
  readonly #functions: FunctionReader;

  private constructor(readonly modules: Modules) {
    this.#functions = new FunctionReader(modules);
  }

  /** Reads all that `roots` lead to, a level at a time, so that the inspector is asked in batches. */
  static async explore(roots: readonly unknown[], modules: Modules, inspector: Inspector): Promise<Heap> {
    const heap = new Heap(modules);
    const sites = new Set<Site>();
    for (let level = [...new Set(roots.filter(isObject))]; level.length > 0;) {
      const internals = await inspector.inspect(level.filter(hasInternals));
      const next = new Set<unknown>();
      for (const object of level) {
        const { fields, site } = heap.#read(object, internals.get(object));
        for (const [, value] of fields) if (isObject(value)) next.add(value);
        if (!site || sites.has(site)) continue;
        sites.add(site);
        for (const { held } of site.uses) next.add(held?.value);
      }
      level = [...next].filter(isObject).filter((object) => !heap.#contents.has(object));
    }
    heap.#digestFromLeaves();
    return heap;
  }

  contentsOf(object: object): FunctionContents {
    return this.#contents.get(object)!;
  }

  digestOf(value: unknown): Digest {
    if (!isObject(value)) return { text: this.#textOf(value), sites: NO_SITES, isOpaque: false };
    return this.#digests.get(value) ?? this.#cyclic.getOrInsertComputed(value, () => this.#digestFrom(value));
  }

  #read(object: object, internals: Internals | undefined): FunctionContents {
    let contents = UNREADABLE;
    try {
      if (this.#contents.size < MOST_OBJECTS) {
        const isFunction = typeof object === "function" && !types.isProxy(object);
        contents = isFunction ? this.#functions.contentsOf(object, internals!) : contentsOf(object, internals);
      }
    } catch {
      // Exotic objects may refuse to be read; they then count as opaque.
    }
    this.#contents.set(object, contents);
    return contents;
  }

  // Each object that leads to no cycle is digested once, after its children, however many tasks share it.
  #digestFromLeaves(): void {
    const waiting = new Map<object, number>();
    const parents = new Map<object, object[]>();
    const ready: object[] = [];
    for (const [object, { fields }] of this.#contents) {
      let children = 0;
      for (const [, value] of fields) {
        if (!isObject(value)) continue;
        children++;
        parents.getOrInsert(value, []).push(object);
      }
      if (children === 0) ready.push(object);
      else waiting.set(object, children);
    }
    for (const object of ready) {
      this.#digests.set(object, this.#digestFrom(object));
      for (const parent of parents.get(object) ?? []) {
        waiting.set(parent, waiting.get(parent)! - 1);
        if (waiting.get(parent) === 0) ready.push(parent);
      }
    }
  }

  /** Writes out an object, and in turn each object below it that has no digest of its own, by number. */
  #digestFrom(root: object): Digest {
    const numbers = new Map([[root, 0]]);
    let [text, sites, isOpaque] = ["", NO_SITES, false];
    for (const object of numbers.keys()) {
      const contents = this.contentsOf(object);
      if (contents.site && !sites.has(contents.site)) sites = new Set(sites).add(contents.site);
      isOpaque ||= contents.isOpaque ?? false;
      text += `${contents.kind}{`;
      for (const [name, value] of contents.fields) {
        text += `${name.length}:${name}=`;
        const child = isObject(value) ? this.#digests.get(value) : undefined;
        if (!child) {
          text += `${isObject(value) ? `@${numbers.getOrInsert(value, numbers.size)}` : this.#textOf(value)},`;
          continue;
        }
        text += `${child.text},`;
        isOpaque ||= child.isOpaque;
        if (child.sites.size > 0) sites = sites.size === 0 ? child.sites : sites.union(child.sites);
      }
      text += "}";
    }
    return { text: text.length > LONGEST_TEXT ? `#${sha256(text)}` : text, sites, isOpaque };
  }

  #textOf(primitive: unknown): string {
    if (typeof primitive === "string") return JSON.stringify(this.modules.paths.inText(primitive));
    if (typeof primitive === "symbol") return `Symbol(${JSON.stringify(primitive.description)})`;
    return Object.is(primitive, -0) ? "-0" : typeof primitive === "bigint" ? `${primitive}n` : String(primitive);
  }
}
