import { basename, dirname, join } from "node:path";
import { writeFileAtomically } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { inJson } from "../../base/json.ts";
import type { Objects } from "../../cache/objects.ts";
import type { Stored, StoredOutputs } from "../../cache/stored.ts";
import type { Job, JobInput, JobOutput, OutputFile } from "../../engine/executor.ts";
import { asFile, newFilesOf, withoutPaths } from "../../engine/output-files.ts";
import { SingleFlight } from "../single-flight.ts";
import type { PackedInput, PackedSource, Ticket } from "../protocol.ts";
import type { SharedFiles } from "../shared-files.ts";

/** A run's files on a worker. They pass through the worker's own cache, so that each is downloaded once. */
export class Workspace {
  readonly #fetched = new SingleFlight();
  /** Where each source that was laid out here lies on the run's machine. */
  readonly #origins = new Map<string, string>();

  constructor(
    private readonly shared: SharedFiles,
    private readonly objects: Objects,
    private readonly scratch: string,
  ) {}

  async unpack(inputs: Ticket["inputs"]): Promise<Job["inputs"]> {
    const unpacked = Object.entries(inputs).map(async ([name, input]) => [name, await this.#unpack(input)]);
    return Object.fromEntries(await Promise.all(unpacked));
  }

  async deliver(outputs: Readonly<Record<string, JobOutput>>, folder: string): Promise<StoredOutputs> {
    const delivered = Object.entries(outputs).map(async ([name, given]) => {
      const output = asFile(given, folder);
      const placed = output.kind === "value" ? this.#relocated(output) : output;
      for (const file of newFilesOf(placed)) {
        await this.shared.put(file, file.path);
        this.objects.adopt(file.path, file);
      }
      return [name, withoutPaths(placed)];
    });
    return Object.fromEntries(await Promise.all(delivered));
  }

  /** JSON text in which paths of sources are those of the run's machine, where later stages and the user look. */
  withOriginalPaths(json: string): string {
    if (!json.includes(inJson(this.scratch))) return json;
    for (const [here, there] of this.#origins) json = json.replaceAll(inJson(here), () => inJson(there));
    return json;
  }

  #relocated(output: OutputFile): OutputFile {
    if (this.#origins.size === 0) return output;
    const written = Deno.readTextFileSync(output.path);
    const json = this.withOriginalPaths(written);
    if (json === written) return output;
    writeFileAtomically(output.path, json);
    return { ...output, hash: sha256(json), size: Deno.statSync(output.path).size };
  }

  async #unpack(input: PackedInput): Promise<JobInput> {
    if (input.kind === "json") return input;
    if (input.kind === "list") {
      return {
        ...input,
        items: await Promise.all(input.items.map((item) => this.#unpack(item))),
      };
    }
    if (input.kind !== "source") return { ...input, path: await this.#fetch(input) };
    const root = await this.#layOut(input);
    return { kind: "source", path: join(root, input.path), root, hash: input.hash, files: {}, stamps: "" };
  }

  async #fetch(stored: Stored): Promise<string> {
    await Promise.all(stored.bases?.map((base) => this.#fetch(base)) ?? []);
    const path = this.objects.path(stored);
    await this.#fetched.once(path, async () => {
      if (await this.objects.checkOwnFile(stored) === "intact") return;
      const arrival = join(this.scratch, crypto.randomUUID());
      await this.shared.get(stored, arrival);
      this.objects.adopt(arrival, stored);
    });
    return path;
  }

  /** Gives a source's files their names again, in a folder with the name of the original. */
  async #layOut({ hash, root, files }: PackedSource): Promise<string> {
    const folder = join(this.scratch, "sources", sha256(hash + root).slice(0, 16), basename(root));
    this.#origins.set(folder, root);
    Deno.mkdirSync(folder, { recursive: true });
    await Promise.all(
      Object.entries(files).map(([name, stored]) => {
        const path = join(folder, name);
        return this.#fetched.once(path, async () => {
          Deno.mkdirSync(dirname(path), { recursive: true });
          const object = await this.#fetch(stored);
          // Not every file system has hard links.
          await Deno.link(object, path).catch(() => Deno.copyFile(object, path));
        });
      }),
    );
    return folder;
  }
}
