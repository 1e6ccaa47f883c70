import { QuiverError } from "../../base/errors.ts";
import type { Objects } from "../../cache/objects.ts";
import type { Stored, StoredOutputs } from "../../cache/stored.ts";
import type { GroupCopy } from "../../dag/wiring/mapped-group.ts";
import { type Output, outputsIn, replaceOutputs } from "../../dag/output.ts";
import type { MappedGroup, Stage } from "../../dag/wiring/step.ts";
import { outputPorts } from "../../dag/task.ts";
import { asOutcome, type StepEnding } from "./ending.ts";

/** One output; a list where a mapped stage made anything but values. */
export type FinishedOutput = Stored | Stored[];

/** How each step has ended, and the outputs of those that finished. */
export class FinishedOutputs {
  readonly #byStage = new Map<string, Readonly<Record<string, FinishedOutput>>>();
  readonly #endings = new Map<string, StepEnding>();
  #parsed?: { readonly hash: string; readonly data: unknown };

  constructor(private readonly objects: Objects) {}

  end(step: string, ending: StepEnding): void {
    this.#endings.set(step, ending);
  }

  endingOf(step: string): StepEnding | undefined {
    return this.#endings.get(step);
  }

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

  /** The same for what the copies of a group return. An output that was skipped is left out of its list. */
  async gatherGroup(group: MappedGroup, copies: readonly GroupCopy[]): Promise<StoredOutputs> {
    const lists: Record<string, Stored[]> = {};
    const values: Record<string, Stored> = {};
    for (const [name, { port }] of Object.entries(group.outputs)) {
      const parts = copies.map(({ outputs }) => outputs[name].wired).filter((wired) => this.hasAll(wired));
      if (port.kind !== "value") lists[name] = parts.map((wired) => this.of(wired as Output) as Stored);
      else values[name] = await this.objects.putValue(JSON.stringify(this.fill(parts)));
    }
    this.#byStage.set(group.name, { ...lists, ...values });
    return values;
  }

  hasAll(wired: unknown): boolean {
    return outputsIn(wired).every((output) => this.#has(output));
  }

  of(output: Output): FinishedOutput {
    const found = this.#find(output);
    if (found) return found;
    const { stage, fields, port } = output;
    throw new QuiverError(`The ${port.kind} output of "${stage}" has no item ${fields.join(".")}.`);
  }

  /** `wired` as JSON data: values in place, any other output as its path, and null for what did not finish. */
  fill(wired: unknown): unknown {
    return replaceOutputs(wired, (output) => {
      if (!this.#has(output)) return null;
      if (output.isOutcome) return output.pickFrom(asOutcome(this.#endings.get(output.stage)!));
      const finished = this.of(output);
      const describe = (stored: Stored): unknown => ({
        path: this.objects.wholePath(stored),
        rows: stored.rows,
        ...stored.name && { name: stored.name },
      });
      if (Array.isArray(finished)) return finished.map(describe);
      if (finished.kind !== "value") return describe(finished);
      return output.pickFrom(this.#parse(finished));
    });
  }

  /** The finished tables in `wired`. An item that is not there is left for `fill` to tell of. */
  tablesIn(wired: unknown): Stored[] {
    return outputsIn(wired).filter((output) => output.port.kind === "table" && !output.isOutcome && this.#has(output))
      .flatMap((output) => this.#find(output) ?? []);
  }

  #find({ stage, name, fields, port }: Output): FinishedOutput | undefined {
    const finished = this.#byStage.get(stage)![name];
    if (port.kind === "value" || fields.length === 0) return finished;
    return Array.isArray(finished) && fields.length === 1 ? finished[Number(fields[0])] : undefined;
  }

  #has({ stage, name, isOutcome }: Output): boolean {
    return isOutcome ? this.#endings.has(stage) : this.#byStage.get(stage)?.[name] !== undefined;
  }

  /** Thousands of stages may each take one field of the same value. */
  #parse(stored: Stored): unknown {
    if (this.#parsed?.hash !== stored.hash) {
      this.#parsed = { hash: stored.hash, data: JSON.parse(this.objects.readJson(stored)) };
    }
    return this.#parsed.data;
  }
}
