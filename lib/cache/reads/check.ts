import { relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { modulePath } from "../../base/installation.ts";
import type { FileHashes } from "../file-hashes.ts";
import { stateOfPath } from "./path-state.ts";
import { located, portable, shown } from "./portable.ts";
import { ABSENT, type Anchors, isOfMachine, type MachineRead, type PathKind, type Read, type Reads } from "./reads.ts";
import { stateOfEnvironment, stateOfVariable } from "./variables.ts";

// A stored record chooses which module is imported, so it may choose only among those made for this.
const FACT_MODULE = /^lib(\/[\w-]+)+-fact$/;

/** Gives the present state of each on another machine. */
export type FindStates = (reads: readonly MachineRead[]) => Promise<readonly string[]>;

/** Compares what a stage read with what it would read here and now. One serves a run. */
export class ReadChecker {
  readonly #facts = new Map<string, Promise<string>>();
  readonly #answers = new Map<string, Promise<readonly string[]>>();

  /** With `findElsewhere`, what belongs to a machine is compared with another one. */
  constructor(
    private readonly anchors: Anchors,
    private readonly hashes: FileHashes,
    private readonly findElsewhere?: FindStates,
  ) {}

  /** Says by name what differs, up to `most` things. `sources` are the paths of the stage's sources. */
  async changes(reads: Reads, sources: readonly string[] | undefined, most = Infinity): Promise<string[]> {
    if (reads.sources && sources) {
      const now = sources.map((path) => portable(path, this.anchors));
      if (JSON.stringify(now) !== JSON.stringify(reads.sources)) return ["its source lies in another place"];
    }
    const changes: string[] = [];
    const elsewhere = new Set<Read>(this.findElsewhere && reads.checked.filter(isOfMachine));
    for (const read of reads.checked) {
      if (elsewhere.has(read)) continue;
      const change = await this.#changeOf(read, reads.ranIn);
      if (change && changes.push(change) >= most) return changes;
    }
    if (elsewhere.size === 0) return changes;
    return [...changes, ...await this.#changesElsewhere(reads.checked.filter(isOfMachine))].slice(0, most);
  }

  stateOf(read: MachineRead): Promise<string> {
    if (read.kind === "fact") return this.#fact(read);
    return stateOfPath(read.kind, located(read, this.anchors), this.hashes, this.anchors.home);
  }

  /** All in one question, since each waits its turn. Without an answer the stage runs, and meets the cause itself. */
  async #changesElsewhere(reads: readonly MachineRead[]): Promise<string[]> {
    const ask = (): Promise<readonly string[]> => this.findElsewhere!(reads).catch(() => []);
    // Like those found here, facts hold for the run, while an earlier stage may have changed a file.
    const areFacts = reads.every(({ kind }) => kind === "fact");
    const states = await (areFacts ? this.#answers.getOrInsertComputed(JSON.stringify(reads), ask) : ask());
    if (states.length === 0) return ["no worker could check what it read"];
    return reads.flatMap((read, at) => {
      if (states[at] === read.state) return [];
      return read.kind === "fact"
        ? `${read.label} changed`
        : this.#describe(read.kind, read.path, read.state, states[at]);
    });
  }

  async #changeOf(read: Read, ranIn: Reads["ranIn"]): Promise<string | undefined> {
    switch (read.kind) {
      case "variable": {
        const isSame = stateOfVariable(read.name, Deno.env.get(read.name)) === read.state;
        return isSame ? undefined : `environment variable ${read.name} changed`;
      }
      case "environment":
        return stateOfEnvironment(Deno.env.toObject()) === read.state
          ? undefined
          : "an environment variable was set or unset";
      case "fact":
        return await this.#fact(read) === read.state ? undefined : `${read.label} changed`;
    }
    const path = located(read, this.anchors);
    const state = await stateOfPath(read.kind, path, this.hashes, this.anchors.home);
    if (state !== read.state) return this.#describe(read.kind, path, read.state, state);
    for (const other of ranIn && read.from !== "cwd" ? this.#otherMeanings(read, ranIn) : []) {
      const there = other === path ? state : await stateOfPath(read.kind, other, this.hashes, this.anchors.home);
      if (there !== read.state && there !== ABSENT) return this.#describe(read.kind, other, read.state, there);
    }
    return undefined;
  }

  /** Where an absolute path leads now if it was spelled out, and if it was made from the working folder. */
  #otherMeanings(read: Read & { kind: PathKind }, ranIn: NonNullable<Reads["ranIn"]>): string[] {
    const original = located(read, { ...this.anchors, ...ranIn });
    return [original, resolve(this.anchors.cwd, relative(ranIn.cwd, original))];
  }

  #describe(kind: PathKind, path: string, before: string, now: string): string {
    const isFolder = kind === "listing" || before === "a folder" || now === "a folder";
    const name = `${kind === "tree" ? "the files of" : isFolder ? "folder" : "file"} ${shown(path, this.anchors)}`;
    if (kind !== "tree" && (before === ABSENT || now === ABSENT)) {
      return `${name} was ${now === ABSENT ? "removed" : "added"}`;
    }
    return `${kind === "listing" ? "the listing of " : ""}${name} changed`;
  }

  #fact({ module, argument, at }: Read & { kind: "fact" }): Promise<string> {
    const path = at && located(at, this.anchors);
    const find = async (): Promise<string> => {
      if (!FACT_MODULE.test(module)) return ABSENT;
      return await (await import(pathToFileURL(modulePath(module)).href)).default(argument, path);
    };
    // If it cannot be found out, the stage runs and meets the error itself.
    return this.#facts.getOrInsertComputed(JSON.stringify([module, argument, path]), () => find().catch(() => ABSENT));
  }
}
