import { extname, join, sep } from "node:path";
import { writeFileAtomically } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { IS_INSTALLED, modulePath, QUIVER_ROOT } from "../../base/installation.ts";
import type { Aliases } from "./syntax/loads.ts";
import { type Code, type Outline, outlineFunction, outlineModule } from "./syntax/outline.ts";

const FORMAT_VERSION = 1;
const ANALYSER = ["loads", "module-paths", "outline", "scopes", "tree", "usage", "writes"];
const SHIPPED = ["lib", "tasks", "workflows"].map((name) => join(QUIVER_ROOT, name) + sep);
const SHIPPED_OUTLINES = join(QUIVER_ROOT, "node_modules", ".cache", "quiver");

/**
 * The outlines that one workflow needed last time, by the hash of their text, so that a run without edits never loads
 * the parser. A checkout keeps those of Quiver's own modules itself, where every workflow and home finds them.
 * The files are only a shortcut: one that is damaged, or that another release wrote, is made again.
 */
export class OutlineCache {
  readonly #path: string;
  readonly #version: string;
  readonly #stored: Map<string, unknown>;
  readonly #used = new Map<string, unknown>();

  constructor(folder: string, workflowPath: string, private readonly shippedFolder = SHIPPED_OUTLINES) {
    this.#path = outlinesPath(folder, workflowPath);
    const analyser = ANALYSER.map((name) => Deno.readTextFileSync(modulePath(`lib/cache/code/syntax/${name}`)));
    this.#version = `${FORMAT_VERSION} ${sha256(analyser.join())}`;
    this.#stored = new Map(this.#read(this.#path));
  }

  ofModule(path: string, text: string): Outline {
    const outline = (): Outline => outlineModule(text, extname(path));
    const key = sha256(`${extname(path)} ${text}`);
    return isShipped(path) ? this.#rememberShipped(path, key, outline) : this.#remember(key, outline);
  }

  /** `path` is that of the module which holds it. */
  ofFunction(path: string | undefined, text: string, aliases: Aliases): Code {
    const outline = (): Code => outlineFunction(text, aliases);
    const key = sha256(JSON.stringify(aliases) + text);
    return path && isShipped(path) ? this.#rememberShipped(key, key, outline) : this.#remember(key, outline);
  }

  save(): void {
    if (this.#used.keys().every((key) => this.#stored.has(key))) return;
    try {
      writeFileAtomically(this.#path, this.#textOf([...this.#used]));
    } catch {
      // A full or read-only disk costs the next run some parsing, no more.
    }
  }

  #remember<Result>(key: string, compute: () => Result): Result {
    return this.#used.getOrInsertComputed(key, () => this.#stored.get(key) ?? compute()) as Result;
  }

  /** Each has a file of its own, which the next outline of the same `name` replaces. */
  #rememberShipped<Result>(name: string, key: string, compute: () => Result): Result {
    if (this.#stored.has(key) || this.#used.has(key)) return this.#remember(key, compute);
    const file = outlinesPath(this.shippedFolder, name);
    const [[keptKey, kept] = []] = this.#read(file);
    if (keptKey === key) return kept as Result;
    const made = compute();
    try {
      Deno.mkdirSync(this.shippedFolder, { recursive: true });
      Deno.writeTextFileSync(file, this.#textOf([[key, made]]));
    } catch {
      // The checkout is read-only.
      this.#used.set(key, made);
    }
    return made;
  }

  #read(path: string): [key: string, outline: unknown][] {
    try {
      const [header, body] = Deno.readTextFileSync(path).split("\n");
      return header === this.#headerFor(body) ? JSON.parse(body) : [];
    } catch {
      return [];
    }
  }

  #textOf(outlines: [key: string, outline: unknown][]): string {
    const body = JSON.stringify(outlines);
    return `${this.#headerFor(body)}\n${body}`;
  }

  #headerFor(body: string): string {
    return `${this.#version} ${sha256(body)}`;
  }
}

/** An installed package writes nothing outside the home. */
function isShipped(path: string): boolean {
  return !IS_INSTALLED && SHIPPED.some((folder) => path.startsWith(folder));
}

function outlinesPath(folder: string, name: string): string {
  return join(folder, `${sha256(name).slice(0, 32)}.outlines`);
}
