import { join } from "node:path";
import { writeFileAtomically } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { modulePath } from "../../base/installation.ts";
import type { Aliases } from "./syntax/loads.ts";
import { type Code, type Outline, outlineFunction, outlineModule } from "./syntax/outline.ts";

const FORMAT_VERSION = 1;
const ANALYSER = ["loads", "module-paths", "outline", "scopes", "tree", "usage", "writes"];

/**
 * The outlines that one workflow needed last time, by the hash of their text, so that a run without edits never loads
 * the parser. The file is only a shortcut: if it is damaged, or another release wrote it, it is made again.
 */
export class OutlineCache {
  readonly #path: string;
  readonly #version: string;
  readonly #stored: Map<string, unknown>;
  readonly #used = new Map<string, unknown>();

  constructor(folder: string, workflowPath: string) {
    this.#path = join(folder, `${sha256(workflowPath).slice(0, 32)}.outlines`);
    const analyser = ANALYSER.map((name) => Deno.readTextFileSync(modulePath(`lib/cache/code/syntax/${name}`)));
    this.#version = `${FORMAT_VERSION} ${sha256(analyser.join())}`;
    this.#stored = this.#read();
  }

  ofModule(text: string, extension: string): Outline {
    return this.#remember(`${extension} ${text}`, () => outlineModule(text, extension));
  }

  ofFunction(text: string, aliases: Aliases): Code {
    return this.#remember(JSON.stringify(aliases) + text, () => outlineFunction(text, aliases));
  }

  save(): void {
    if (this.#used.keys().every((key) => this.#stored.has(key))) return;
    const body = JSON.stringify([...this.#used]);
    try {
      writeFileAtomically(this.#path, `${this.#headerFor(body)}\n${body}`);
    } catch {
      // A full or read-only disk costs the next run some parsing, no more.
    }
  }

  #remember<Result>(input: string, compute: () => Result): Result {
    const key = sha256(input);
    if (!this.#used.has(key)) this.#used.set(key, this.#stored.get(key) ?? compute());
    return this.#used.get(key) as Result;
  }

  #read(): Map<string, unknown> {
    try {
      const [header, body] = Deno.readTextFileSync(this.#path).split("\n");
      return new Map(header === this.#headerFor(body) ? JSON.parse(body) : []);
    } catch {
      return new Map();
    }
  }

  #headerFor(body: string): string {
    return `${this.#version} ${sha256(body)}`;
  }
}
