import { types } from "node:util";
import { sha256 } from "../../../base/hash.ts";
import type { Modules } from "../modules.ts";
import { lookAtEnvironment } from "./environment-copy.ts";
import { type FunctionContents, FunctionReader, type Site } from "./functions.ts";
import type { Inspector, Internals } from "./inspector.ts";
import { insteadOfLoadTime, type LoadClock } from "./load-clock.ts";
import { ArrowField, contentsOf, hasInternals, isObject } from "./objects.ts";

/** A value in full, down to the top-level names that its functions use. */
export interface Digest {
  /** Equal for equal values: the value itself if it is short, or else its hash. */
  readonly text: string;
  /** The code of the functions in it. */
  readonly sites: ReadonlySet<Site>;
  /** Whether `text` leaves something out. */
  readonly isOpaque: boolean;
  /** Whether it has a part that is likely to be filled as a task runs: see `Contents`. */
  readonly canRemember: boolean;
  readonly holdsDate: boolean;
}

interface Entry {
  readonly object: object;
  contents: FunctionContents;
  /** The entries that wait for this one's digest, and the number that this one waits for. */
  readonly parents: Entry[];
  waiting: number;
  /** Only for an object that leads to no cycle. */
  digest?: Digest;
}

const MOST_OBJECTS = 500_000;
const LONGEST_TEXT = 400;
const NO_SITES: ReadonlySet<Site> = new Set();
const UNREADABLE: FunctionContents = { kind: "unreadable", fields: [], isOpaque: true };

/** The values that tasks can reach in this process. Nothing here recurses: a user's list may be very long. */
export class Heap {
  readonly #entries = new Map<object, Entry>();
  readonly #cyclic = new Map<Entry, Digest>();
  readonly #functions: FunctionReader;
  #unread: Entry[] = [];

  private constructor(private readonly modules: Modules, private readonly clock?: LoadClock) {
    this.#functions = new FunctionReader(modules);
  }

  /** Reads all that `roots` lead to, a level at a time, so that the inspector is asked in batches. */
  static async explore(
    roots: readonly unknown[],
    modules: Modules,
    inspector: Inspector,
    clock?: LoadClock,
  ): Promise<Heap> {
    lookAtEnvironment();
    const heap = new Heap(modules, clock);
    const sites = new Set<Site>();
    for (const root of roots) heap.#discover(root);
    for (let level = heap.#unread; level.length > 0; level = heap.#unread) {
      heap.#unread = [];
      if (heap.#entries.size > MOST_OBJECTS) break;
      const internals = await inspector.inspect(level.map(({ object }) => subjectOf(object)).filter(hasInternals));
      for (const entry of level) {
        const { fields, site } = entry.contents = heap.#read(entry.object, internals.get(subjectOf(entry.object)));
        for (const [, value] of fields) heap.#discover(value, entry);
        if (!site || sites.has(site)) continue;
        sites.add(site);
        for (const { held } of site.uses) heap.#discover(held?.value);
      }
    }
    heap.#digestFromLeaves();
    return heap;
  }

  contentsOf(object: object): FunctionContents {
    return this.#entries.get(object)!.contents;
  }

  digestOf(value: unknown): Digest {
    if (!isObject(value)) {
      return { text: this.#textOf(value), sites: NO_SITES, isOpaque: false, canRemember: false, holdsDate: false };
    }
    const entry = this.#entries.get(value)!;
    return entry.digest ?? this.#cyclic.getOrInsertComputed(entry, () => this.#digestFrom(entry));
  }

  #discover(value: unknown, parent?: Entry): void {
    if (!isObject(value)) return;
    let entry = this.#entries.get(value);
    if (!entry) {
      this.#entries.set(value, entry = { object: value, contents: UNREADABLE, parents: [], waiting: 0 });
      this.#unread.push(entry);
    }
    if (!parent) return;
    entry.parents.push(parent);
    parent.waiting++;
  }

  #read(object: object, internals: Internals | undefined): FunctionContents {
    try {
      if (subjectOf(object) !== object) return this.#functions.contentsOf(subjectOf(object), internals!, true);
      const isFunction = typeof object === "function" && !types.isProxy(object);
      return isFunction ? this.#functions.contentsOf(object, internals!) : contentsOf(object, internals);
    } catch {
      // An exotic object may refuse to be read.
      return UNREADABLE;
    }
  }

  // Each object that leads to no cycle is digested once, after its children, however many tasks share it.
  #digestFromLeaves(): void {
    const ready = [...this.#entries.values()].filter(({ waiting }) => waiting === 0);
    for (const entry of ready) {
      entry.digest = this.#digestFrom(entry);
      for (const parent of entry.parents) if (--parent.waiting === 0) ready.push(parent);
    }
  }

  /** Writes out an object, and in turn each object below it that has no digest of its own, by number. */
  #digestFrom(root: Entry): Digest {
    const queue = [root];
    let numbers: Map<Entry, number> | undefined;
    let text = "";
    let sites = NO_SITES;
    const traits = { isOpaque: false, canRemember: false, holdsDate: false };
    const absorb = (other: Partial<typeof traits>): void => {
      traits.isOpaque ||= other.isOpaque ?? false;
      traits.canRemember ||= other.canRemember ?? false;
      traits.holdsDate ||= other.holdsDate ?? false;
    };
    for (const { contents } of queue) {
      if (contents.site && !sites.has(contents.site)) sites = new Set(sites).add(contents.site);
      absorb(contents);
      text += `${contents.kind}{`;
      for (const [name, value] of contents.fields) {
        const child = isObject(value) ? this.#entries.get(value) : undefined;
        if (child?.digest) {
          absorb(child.digest);
          if (child.digest.sites.size > 0) {
            sites = sites.size === 0 ? child.digest.sites : sites.union(child.digest.sites);
          }
        } else if (child) {
          numbers ??= new Map([[root, 0]]);
          if (!numbers.has(child)) numbers.set(child, queue.push(child) - 1);
        }
        text += `${name.length}:${name}=${
          child ? child.digest?.text ?? `@${numbers!.get(child)}` : this.#textOf(value)
        },`;
      }
      text += "}";
    }
    // A schema fills only its own caches.
    if (root.contents.kind === "zod") traits.canRemember = false;
    return { text: text.length > LONGEST_TEXT ? `#${sha256(text)}` : text, sites, ...traits };
  }

  #textOf(primitive: unknown): string {
    const loadTime = this.clock && insteadOfLoadTime(primitive, this.clock);
    if (loadTime) return loadTime;
    if (typeof primitive === "string") return JSON.stringify(this.modules.paths.inText(primitive));
    if (typeof primitive === "symbol") return `Symbol(${JSON.stringify(primitive.description)})`;
    return Object.is(primitive, -0) ? "-0" : typeof primitive === "bigint" ? `${primitive}n` : String(primitive);
  }
}

function subjectOf(object: object): object {
  return !types.isProxy(object) && object instanceof ArrowField ? object.fn : object;
}
