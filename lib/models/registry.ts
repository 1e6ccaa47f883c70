import { join } from "node:path";
import { commandPrefix } from "../base/process/command-line.ts";
import { QuiverError } from "../base/errors.ts";
import { didYouMean } from "../base/text/suggest.ts";
import { openStore } from "../storage/open-store.ts";
import type { ObjectStore } from "../storage/store.ts";
import {
  CATALOG,
  type Catalog,
  championOf,
  championsOf,
  checkedModelName,
  decodeCatalog,
  encodeCatalog,
  fileOf,
  findVersion,
  isHeld,
  MODEL_NAME,
  type ModelFacts,
  type ModelVersion,
  UnknownModelError,
  versionOf,
} from "./catalog.ts";
import { SavedModel } from "./model.ts";
import { LearnedRows } from "./promotion/learned-rows.ts";
import type { Verdict } from "./promotion/verdict.ts";

/** A version that the catalog lists, but whose file is missing or altered. */
export class LostModelError extends QuiverError {}

export interface Submission {
  readonly version: string;
  /** None while every version is held. */
  readonly champion?: string;
  /** None for a version that was saved before verdicts were. */
  readonly verdict?: Verdict;
  /** False when these bytes were saved before, and their verdict stands. */
  readonly isJudged: boolean;
}

/** The registry in a folder or at `gs://bucket/prefix`; by default in Quiver's home. */
export function openRegistry(location: string | undefined, home: string): Registry {
  return new Registry(openStore(location ?? join(home, "models")));
}

/** Named models. A version is the hash of its file, and one conditional write records it and moves the champion. */
export class Registry {
  readonly #lastSeen = new Map<string, { readonly generation: string | null; readonly champion?: string }>();

  constructor(readonly store: ObjectStore) {}

  async names(): Promise<string[]> {
    const paths = await Array.fromAsync(this.store.list(), ({ name }) => name.split("/"));
    return paths.filter((parts) => parts.length === 2 && parts[1] === CATALOG && MODEL_NAME.test(parts[0]))
      .map(([name]) => name);
  }

  async catalog(name: string): Promise<Catalog> {
    const { catalog } = await this.#read(name);
    if (catalog.versions.length > 0) return catalog;
    const hint = didYouMean(name, await this.names()) || " Run the workflow that trains it, or check --model-store.";
    throw new UnknownModelError(`There is no model named "${name}" in ${this.store.location}.${hint}`);
  }

  /** The champion's version, which followers ask for often. A catalog grows, so it is read only if it has changed. */
  async champion(name: string): Promise<string | undefined> {
    const seen = this.#lastSeen.get(name);
    if (seen && seen.generation === (await this.store.stat(catalogOf(name)))?.generation) return seen.champion;
    const { catalog, generation } = await this.#read(name);
    const champion = catalog.champions.at(-1);
    this.#lastSeen.set(name, { generation, champion });
    return champion;
  }

  /** The version that starts with `prefix`, or the champion. */
  async load(name: string, prefix?: string): Promise<ModelVersion & { model: SavedModel }> {
    const catalog = await this.catalog(name);
    const found = findVersion(catalog, name, prefix);
    const path = fileOf(name, found.version);
    const what = `${this.store.location}/${path}`;
    const file = await this.store.get(path);
    if (file && versionOf(file.bytes) === found.version) {
      return { ...found, model: SavedModel.decode(file.bytes, what) };
    }
    throw new LostModelError(
      `${what} ${file ? "was changed after it was saved" : "is missing"}. ` +
        `Restore it, or choose another champion with \`${commandPrefix()} models promote ${name} <version>\`.`,
    );
  }

  /** The record of the rows that a version learned from, if it has one. */
  async learnedRows(name: string, version: string): Promise<LearnedRows | undefined> {
    const path = fileOf(name, version, "rows");
    const file = await this.store.get(path);
    return file && LearnedRows.decode(file.bytes, `${this.store.location}/${path}`);
  }

  /** Saves a version. Unless it is held it is judged once, so that saving it again cannot undo a rollback. */
  async submit(
    name: string,
    file: Uint8Array,
    facts: ModelFacts,
    judge: (champion: ModelVersion | undefined, champions: readonly ModelVersion[]) => Promise<Verdict>,
    learnedRows?: Uint8Array,
  ): Promise<Submission> {
    const version = versionOf(file);
    // A full copy, so that nothing done to the cache can harm it.
    await this.#putOnce(fileOf(name, version), file);
    if (learnedRows) await this.#putOnce(fileOf(name, version, "rows"), learnedRows);
    while (true) {
      const { catalog, generation } = await this.#read(name);
      const champion = championOf(catalog);
      const saved = catalog.versions.find((saved) => saved.version === version);
      if (saved && champion && (saved === champion || !isHeld(saved))) {
        return { version, champion: champion.version, verdict: saved.verdict, isJudged: false };
      }
      const verdict = await judge(champion, championsOf(catalog));
      if (saved) Object.assign(saved, facts, { verdict });
      else catalog.versions.push({ version, savedAt: new Date().toISOString(), ...facts, verdict });
      if (verdict.promoted || (!champion && !verdict.held)) catalog.champions.push(version);
      if (await this.#write(name, catalog, generation)) {
        return { version, champion: catalog.champions.at(-1), verdict, isJudged: true };
      }
    }
  }

  /** Makes a version the champion, whatever its verdict, and returns it. */
  async promote(name: string, prefix: string): Promise<string> {
    const { version } = await this.load(name, prefix);
    return await this.#moveChampion(name, (catalog) => {
      const { verdict } = findVersion(catalog, name, version);
      if (verdict && !verdict.promoted) verdict.overriddenAt ??= new Date().toISOString();
      return catalog.champions.at(-1) === version ? catalog.champions : [...catalog.champions, version];
    });
  }

  /** Goes back to the champion before this one, and returns it. */
  async rollBack(name: string): Promise<string> {
    await this.catalog(name);
    return await this.#moveChampion(name, ({ champions }) => {
      if (champions.length > 1) return champions.slice(0, -1);
      throw new QuiverError(
        `The model ${name} has no earlier champion. Name one: \`${commandPrefix()} models promote ${name} <version>\`.`,
      );
    });
  }

  async #moveChampion(name: string, move: (catalog: Catalog) => string[]): Promise<string> {
    while (true) {
      const { catalog, generation } = await this.#read(name);
      const champions = move(catalog);
      if (await this.#write(name, { ...catalog, champions }, generation)) return champions.at(-1)!;
    }
  }

  async #putOnce(path: string, file: Uint8Array): Promise<void> {
    if (!await this.store.stat(path)) await this.store.put(path, file, { ifGeneration: null });
  }

  async #read(name: string): Promise<{ catalog: Catalog; generation: string | null }> {
    const path = catalogOf(name);
    const found = await this.store.get(path);
    if (!found) return { catalog: { versions: [], champions: [] }, generation: null };
    return { catalog: decodeCatalog(found.bytes, `${this.store.location}/${path}`), generation: found.generation };
  }

  #write(name: string, catalog: Catalog, ifGeneration: string | null): Promise<boolean> {
    return this.store.put(catalogOf(name), encodeCatalog(catalog), { ifGeneration });
  }
}

function catalogOf(name: string): string {
  return `${checkedModelName(name)}/${CATALOG}`;
}
