import { QuiverError } from "../../base/errors.ts";
import type { Objects } from "../../cache/objects.ts";
import type { Stored, StoredOutputs } from "../../cache/stored.ts";
import { type Output, outputsIn, replaceOutputs } from "../../dag/output.ts";
import type { Stage } from "../../dag/stage.ts";
import { outputPorts } from "../../dag/task.ts";

/** One output; a list where a mapped stage made anything but values. */
export type FinishedOutput = Stored | Stored[];

/** The outputs of the stages that have finished. */
export class FinishedOutputs {
  readonly #byStage = new Map<string, Readonly<Record<string, FinishedOutput>>>();
  #parsed?: { readonly hash: string; readonly data: unknown };

  constructor(private readonly objects: Objects) {}

  set(stage: string, outputs: StoredOutputs): void {
    this.#byStage.set(stage, outputs);
  }

  /** Joins the items' outputs in order. Returns those that are values, each now one JSON list. */
  async gather(stage: Stage, items: readonly StoredOutputs[]): Promise<StoredOutputs> {
    const lists: Record<string, Stored[]> = {};
    const values: Record<string, Stored> = {};
    for (const [name, { kind }] of Object.entries(outputPorts(stage.task))) {
      const parts = items.map((outputs) => outputs[name]);
      if (kind !== "value") lists[name] = parts;
      else values[name] = await this.objects.putValue(`[${parts.map((part) => this.objects.readJson(part)).join()}]`);
    }
    this.#byStage.set(stage.name, { ...lists, ...values });
    return values;
  }

  hasAll(wired: unknown): boolean {
    return outputsIn(wired).every(({ stage }) => this.#byStage.has(stage));
  }

  of({ stage, name, fields, port }: Output): FinishedOutput {
    const finished = this.#byStage.get(stage)![name];
    if (port.kind === "value" || fields.length === 0) return finished;
    const item = Array.isArray(finished) && fields.length === 1 ? finished[Number(fields[0])] : undefined;
    if (!item) throw new QuiverError(`The ${port.kind} output of "${stage}" has no item ${fields.join(".")}.`);
    return item;
  }

  /** `wired` as JSON data: values in place, any other output as its path, and null for what did not finish. */
  fill(wired: unknown): unknown {
    return replaceOutputs(wired, (output) => {
      if (!this.#byStage.has(output.stage)) return null;
      const finished = this.of(output);
      const describe = (stored: Stored): unknown => ({
        path: this.objects.path(stored),
        rows: stored.rows,
        ...stored.name && { name: stored.name },
      });
      if (Array.isArray(finished)) return finished.map(describe);
      if (finished.kind !== "value") return describe(finished);
      return output.fields.reduce((data, field) => Object(data)[field], this.#parse(finished));
    });
  }

  /** Thousands of stages may each take one field of the same value. */
  #parse(stored: Stored): unknown {
    if (this.#parsed?.hash !== stored.hash) {
      this.#parsed = { hash: stored.hash, data: JSON.parse(this.objects.readJson(stored)) };
    }
    return this.#parsed.data;
  }
}
