import type { Entry } from "../../cache/cache.ts";
import { ABSENT, type Read } from "../../cache/reads/reads.ts";
import { stateOfVariable } from "../../cache/reads/variables.ts";
import { replaceOutputs } from "../../dag/output.ts";
import { isStage, type Stage, type Step } from "../../dag/wiring/step.ts";
import type { Unit } from "../../engine/plan/unit.ts";
import type { Prepared } from "../../engine/plan/prepare.ts";
import { textsInTicket } from "../../queue/pack.ts";
import { secretHeadersFor } from "../../storage/http/source-headers.ts";

const NAMES_A_SECRET = /(^|_)(SECRET|TOKEN|PASSWORD|PASSWD|CREDENTIALS?|(API|ACCESS|PRIVATE|SECRET)_?KEY)(_|$)/i;

/** Follows secrets through a run: a result depends on one if its stage used it, or any stage above it did. */
export class Secrecy {
  /** By declared name, the steps that each waits for. */
  readonly #above = new Map<string, readonly string[]>();
  /** By declared name, what each step is known to depend on. */
  readonly #secretOf = new Map<string, string>();
  readonly #declared: ReadonlySet<string>;
  readonly #paramsHoldSecret: boolean;

  constructor(private readonly prepared: Prepared) {
    const { graph, code, ref } = prepared;
    this.#declared = new Set([...code.keys()].flatMap(({ secrets = [] }) => secrets));
    this.#paramsHoldSecret = this.#holdsSecret(ref.params);
    this.#link(graph.steps, []);
    // A stage that fails still hands on its outcome, so these do not wait until it has finished.
    for (const stage of graph.stages.values()) this.#note(stage.name, this.#byWiring(stage));
  }

  /** Such as "the secret CRM_TOKEN". It must be asked about each unit that finishes. */
  secretBehind(unit: Unit, entry: Entry): string | undefined {
    const name = unit.stage.declaredAs;
    this.#note(name, this.#byUse(unit, entry));
    const reached = new Set([name]);
    for (const step of reached) {
      if (this.#secretOf.has(step)) return this.#secretOf.get(step);
      for (const need of this.#secretOf.size > 0 ? this.#above.get(step) ?? [] : []) reached.add(need);
    }
    return undefined;
  }

  /** A step in a mapped group also depends on what the group maps over, and the group on its steps. */
  #link(steps: readonly Step[], around: readonly string[]): void {
    for (const step of steps) {
      const inner = isStage(step) ? [] : step.steps;
      this.#above.set(step.name, [...step.needs, ...around, ...inner.map(({ name }) => name)]);
      this.#link(inner, [...around, ...step.needs]);
    }
  }

  #note(step: string, secret: string | undefined): void {
    if (secret) this.#secretOf.getOrInsert(step, secret);
  }

  #byWiring({ task, inputs }: Stage): string | undefined {
    const variable = task.secrets?.[0] ?? task.env?.find((name) => this.#isSecret(name));
    if (variable) return `the secret ${variable}`;
    if (this.#holdsSecret(replaceOutputs(inputs, () => null))) return "a secret in an input";
    const captures = Object.keys(this.prepared.code.get(task)!.mark.parts).some((part) => part.startsWith("captured"));
    return this.#paramsHoldSecret && captures ? "a secret in the params, which a task may have captured" : undefined;
  }

  #byUse({ stage, inputs }: Unit, { reads }: Entry): string | undefined {
    const namesIn = (some: readonly Read[] = []): string[] =>
      some.flatMap((read) =>
        read.kind === "variable" && ![ABSENT, stateOfVariable(read.name, "")].includes(read.state) ? read.name : []
      );
    // A worker may hold a secret that this machine lacks.
    const variable = namesIn(reads?.checked).find((name) => NAMES_A_SECRET.test(name) || this.#isSecret(name)) ??
      namesIn(reads?.onLoad).find((name) => this.#declared.has(name));
    if (variable) return `the secret ${variable}`;
    const given = [Object.values(inputs).flatMap(textsInTicket), replaceOutputs(stage.inputs, () => null)];
    return this.#holdsSecret(given) ? "a secret in an input" : undefined;
  }

  #isSecret(variable: string): boolean {
    const value = Deno.env.get(variable);
    return Boolean(value) &&
      (this.#declared.has(variable) || NAMES_A_SECRET.test(variable) || this.#holdsSecret(value));
  }

  /** An address counts if it is fetched with secret headers. */
  #holdsSecret(data: unknown): boolean {
    if (typeof data === "object" && data !== null) return Object.values(data).some((part) => this.#holdsSecret(part));
    if (typeof data !== "string") return false;
    const url = /^https?:/i.test(data) ? URL.parse(data) : null;
    return this.prepared.secrets.mask(data) !== data || (url !== null && hasSecretHeaders(url));
  }
}

function hasSecretHeaders(url: URL): boolean {
  try {
    return Object.keys(secretHeadersFor(url)).length > 0;
  } catch {
    // The stage that fetches it reports the fault.
    return true;
  }
}
