/** A mapped group is wired once, around an output that stands for its item, and copied when its list is known. */
import { z } from "zod";
import { findNonJson, isPlainObject, preview } from "../../base/json.ts";
import { invalidWorkflow } from "../call-site.ts";
import { ITEM, Output, outputsIn, replaceOutputs } from "../output.ts";
import { type OutputPort, value } from "../ports.ts";
import { allSteps, isStage, type MappedGroup, type Step, withNeeds } from "./step.ts";
import { SOLE_OUTPUT } from "../task.ts";

/** A mapped group's steps and outputs for one item. */
export interface GroupCopy extends Pick<MappedGroup, "steps" | "outputs"> {
  /** Such as `shop[north]`. */
  readonly name: string;
  readonly item: unknown;
}

const isStored = (wired: unknown): wired is Output => wired instanceof Output && wired.port.kind !== "value";
const isWholeList = ({ gathered, fields }: Output): boolean => gathered && fields.length === 0;

/** The output that stands for each item of `list`. */
export function itemOf(group: string, list: unknown): Output {
  const subject = `The list of group "${group}"`;
  if (isStored(list) && isWholeList(list)) return new Output(group, ITEM, list.port, false);
  if (Array.isArray(list) && list.length > 0 && list.every((item) => isStored(item) && !isWholeList(item))) {
    const { port } = list[0] as Output;
    if (list.every((item: Output) => item.port.kind === port.kind)) return new Output(group, ITEM, port, false);
  }
  if (isStored(list)) {
    throw invalidWorkflow(`${subject} is one ${list.port.kind}. Have a task return the list of items.`);
  }
  if (!Array.isArray(list) && !(list instanceof Output)) {
    const shown = outputsIn(list).length > 0 ? "an object of outputs" : preview(list);
    throw invalidWorkflow(`${subject} must be a list, or an output that holds one, not ${shown}.`);
  }
  return new Output(group, ITEM, valuePortFor(subject, list), false);
}

/** What a mapped group gathers, from what its function returned. */
export function groupOutputsOf(group: string, returned: unknown): MappedGroup["outputs"] {
  const subject = `What group "${group}" returns`;
  const named = isPlainObject(returned) ? returned : { [SOLE_OUTPUT]: returned ?? null };
  return Object.fromEntries(
    Object.entries(named).map(([name, wired]) => {
      if (!isStored(wired)) return [name, { port: valuePortFor(subject, wired), wired }];
      if (!isWholeList(wired)) return [name, { port: wired.port, wired }];
      throw invalidWorkflow(
        `${subject} holds the mapped ${wired.port.kind} output of "${wired.stage}". Join it first.`,
      );
    }),
  );
}

function valuePortFor(subject: string, wired: unknown): OutputPort {
  const stored = outputsIn(wired).find(isStored);
  if (stored) {
    throw invalidWorkflow(`${subject} mixes the ${stored.port.kind} output of "${stored.stage}" with other data.`);
  }
  const nonJson = findNonJson(replaceOutputs(wired, () => null));
  if (nonJson) throw invalidWorkflow(`${subject} holds ${nonJson}, which JSON cannot carry.`);
  return value(z.unknown());
}

/** `item` is plain data, or an output where the list is one of tables or files. */
export function copyFor(group: MappedGroup, label: string, item: unknown): GroupCopy {
  const name = `${group.name}[${label}]`;
  const inner = new Set(allSteps(group.steps).map(({ name }) => name));
  const renamed = (within: string): string => name + within.slice(group.name.length);

  const rewire = <Wired>(wired: Wired): Wired =>
    replaceOutputs(wired, (output) => {
      const { stage, port, gathered, fields } = output;
      if (output.isItem && stage === group.name) return output.pickFrom(item);
      return inner.has(stage) ? new Output(renamed(stage), output.name, port, gathered, fields) : output;
    }) as Wired;

  const rewireOutputs = ({ outputs }: MappedGroup): MappedGroup["outputs"] =>
    Object.fromEntries(Object.entries(outputs).map(([key, { port, wired }]) => [key, { port, wired: rewire(wired) }]));

  function copy(step: Step): Step {
    const own = step.selectors.filter((selector) => `${selector}/`.startsWith(`${group.name}/`));
    const shared = {
      name: renamed(step.name),
      selectors: [...own.map(renamed), ...step.selectors],
      when: rewire(step.when),
      after: outputsIn(rewire(step.after)),
    };
    return withNeeds(
      isStage(step)
        ? { ...step, ...shared, inputs: rewire(step.inputs) }
        : { ...step, ...shared, list: rewire(step.list), steps: step.steps.map(copy), outputs: rewireOutputs(step) },
    );
  }

  return { name, item, steps: group.steps.map(copy), outputs: rewireOutputs(group) };
}
