/** The `stage` that a workflow's `build` is given. It refuses wrong wiring at the line that makes it. */
import { invalidWorkflow } from "../call-site.ts";
import { findInputFault } from "./check-inputs.ts";
import { groupOutputsOf, itemOf } from "./mapped-group.ts";
import { Output, outputsIn, replaceOutputs } from "../output.ts";
import type { Params } from "../params.ts";
import type { OutputPort } from "../ports.ts";
import type { StageBuilder } from "./stage.ts";
import {
  checkOptionNames,
  conditionsOf,
  GROUP_OPTIONS,
  type GroupOptions,
  settingsOf,
  STAGE_OPTIONS,
  type StageOptions,
  type Tolerance,
  toleranceOf,
} from "./stage-options.ts";
import { allSteps, type Conditions, type Limit, type Step, withNeeds } from "./step.ts";
import { outputPorts, SOLE_OUTPUT, type Task } from "../task.ts";
import { checkName } from "../workflow.ts";

/** Where steps are being added. */
interface Scope extends Conditions {
  /** The full names of the groups around, outermost first. */
  readonly groups: readonly string[];
  readonly steps: Step[];
}

type Options = StageOptions & Tolerance;
type Wire = (stage: StageBuilder, item?: Output) => unknown;

export class GraphBuilder {
  readonly steps: Step[] = [];
  readonly #names = new Set<string>();
  readonly #limits = new Map<string, number>();
  /** The mapped group that each step lies in, once that group is complete. */
  readonly #enclosed = new Map<string, string>();
  #scope: Scope = { groups: [], steps: this.steps, when: [], after: [] };

  /** A group's function gets the same one, so a stage lands in the group whichever `stage` adds it. */
  readonly stage = Object.assign(
    (name: string, task: Task, inputs?: Params, options?: Options): unknown => this.#add(name, task, inputs, options),
    {
      each: (name: string, task: Task, over: Params, inputs: Params, options?: Options): unknown => {
        const varying = Object.keys(over ?? {});
        if (varying.length === 1) return this.#add(name, task, { ...inputs, ...over }, options, varying[0]);
        throw invalidWorkflow(`Stage "${name}" must map over one input, not ${varying.length}.`);
      },
      group: this.#addGroup.bind(this),
      eachGroup: this.#addMappedGroup.bind(this),
    },
  ) as unknown as StageBuilder;

  /** An output that exists once for each item of a mapped group means nothing outside it. */
  checkReach(subject: string, wired: unknown): void {
    for (const { stage, isItem } of outputsIn(wired)) {
      const group = isItem && !this.#scope.groups.includes(stage) ? stage : this.#enclosed.get(stage);
      if (group === undefined) continue;
      const what = isItem ? "the item" : `"${stage}"`;
      throw invalidWorkflow(`${subject} takes ${what} from inside group "${group}". Return it from that group.`);
    }
  }

  #add(given: string, task: Task, inputs: Params = {}, options: Options = {}, over?: string): unknown {
    const name = this.#takeName("stage", given);
    const subject = `Stage "${name}"`;
    if (!task?.origin) throw invalidWorkflow(`${subject} needs a task, made with task({ … }).`);
    const fault = findInputFault(task, inputs, over);
    if (fault) throw invalidWorkflow(`${subject}: ${fault}`);
    checkOptionNames(subject, options, STAGE_OPTIONS, over !== undefined);
    this.checkReach(subject, inputs);
    const settings = settingsOf(subject, task, options);
    if (settings.limit) this.#checkLimit(subject, settings.limit);
    const step = { ...this.#placed(subject, name, options), ...settings, declaredAs: name, task, over };
    this.#scope.steps.push(withNeeds({ ...step, inputs: copyOf(inputs) }));
    return outputsOf(name, outputPorts(task), over !== undefined);
  }

  #addGroup(given: string, wire: Wire, options: GroupOptions = {}): unknown {
    const name = this.#takeName("group", given);
    const subject = `Group "${name}"`;
    checkOptionNames(subject, options, GROUP_OPTIONS, false);
    return this.#within(name, { ...this.#conditions(subject, options), steps: this.#scope.steps }, wire);
  }

  #addMappedGroup(given: string, list: unknown, wire: Wire, options: GroupOptions & Tolerance = {}): unknown {
    const name = this.#takeName("group", given);
    const subject = `Group "${name}"`;
    checkOptionNames(subject, options, GROUP_OPTIONS, true);
    this.checkReach(subject, list);
    const group = { ...this.#placed(subject, name, options), list: copyOf(list), steps: [] as Step[] };
    const returned = this.#within(name, { when: [], after: [], steps: group.steps }, wire, itemOf(name, list));
    const outputs = groupOutputsOf(name, copyOf(returned));
    this.#scope.steps.push(withNeeds({ ...group, outputs }));
    for (const inner of allSteps(group.steps)) this.#enclosed.set(inner.name, name);
    return outputsOf(name, Object.fromEntries(Object.entries(outputs).map(([key, { port }]) => [key, port])), true);
  }

  #within(name: string, scope: Omit<Scope, "groups">, wire: Wire, item?: Output): unknown {
    if (typeof wire !== "function") {
      throw invalidWorkflow(`Group "${name}" needs a function that adds its stages: (stage) => { … }.`);
    }
    const outer = this.#scope;
    this.#scope = { ...scope, groups: [...outer.groups, name] };
    try {
      const returned = wire(this.stage, item);
      if (returned instanceof Promise) {
        returned.catch(() => {});
        throw invalidWorkflow(`The function of group "${name}" is async. It only wires stages: wait in a task.`);
      }
      this.checkReach(`Group "${name}"`, returned);
      return returned;
    } finally {
      this.#scope = outer;
    }
  }

  #takeName(what: "stage" | "group", given: string): string {
    checkName("stage", given);
    const name = [...this.#scope.groups.slice(-1), given].join("/");
    if (this.#names.has(name)) throw invalidWorkflow(`Duplicate ${what} name "${name}". Give each ${what} its own.`);
    this.#names.add(name);
    return name;
  }

  #placed(subject: string, name: string, options: Options): Pick<Step, keyof Step> {
    const { groups } = this.#scope;
    const tolerate = toleranceOf(subject, options);
    const selectors = [name, ...groups];
    return { name, selectors, group: groups[0], needs: [], tolerate, ...this.#conditions(subject, options) };
  }

  #conditions(subject: string, options: GroupOptions): Conditions {
    const { when, after } = conditionsOf(subject, options);
    this.checkReach(subject, [when, after]);
    return { when: [...this.#scope.when, ...when], after: [...this.#scope.after, ...after] };
  }

  #checkLimit(subject: string, { name, max }: Limit): void {
    const earlier = this.#limits.getOrInsert(name, max);
    if (earlier === max) return;
    throw invalidWorkflow(
      `${subject} gives limit "${name}" a max of ${max}, and an earlier stage ${earlier}. Use one.`,
    );
  }
}

/** `build` may go on to change an object that it passed. */
function copyOf<Wired>(wired: Wired): Wired {
  return replaceOutputs(wired, (output) => output) as Wired;
}

function outputsOf(step: string, ports: Readonly<Record<string, OutputPort>>, gathered: boolean): unknown {
  const outputs = Object.fromEntries(
    Object.entries(ports).map(([name, port]) => [name, new Output(step, name, port, gathered)]),
  );
  return outputs[SOLE_OUTPUT] ?? outputs;
}
