import { modulePath } from "../../base/installation.ts";
import { withoutOptional } from "../../dag/ports.ts";
import { outputPorts, type Task } from "../../dag/task.ts";
import { type CodeGraph, labelOfBinding } from "./code-graph.ts";
import { changeUnseen, type Placed, unitsOf } from "./load-time.ts";
import { hashOf, type Part, READ_ON_LOAD } from "./part.ts";

/** What every task depends on: the runtime, the package that checks its values, and changes to global state. */
export function commonParts(graph: CodeGraph, globalEffects: readonly Placed[], runInputs: Part): Part[] {
  const { modules } = graph;
  const byModule = [...Map.groupBy(globalEffects, ([module]) => module)];
  const effects = byModule.map(([module, placed]) =>
    graph.units(`top-level code in ${module.label}`, module, placed.map(([, unit]) => unit))
  );
  const order = { label: "the order of imports", hash: hashOf(byModule.map(([{ id }]) => id)) };
  const packagesForEffect = modules.imported.flatMap((module) =>
    module.dependencies.filter(({ kind }) => kind === "effect").map(({ link }) => modules.locate(link, module))
  ).filter(({ kind }) => kind !== "code");
  const isInBuild = globalEffects.some(([, unit]) => unit.earlyReferences.some(({ name }) => name === "workflow"));
  return [
    { label: "the version of Deno", hash: hashOf(Deno.version.deno) },
    ...[modules.locate({ specifier: "zod" }, modules.workflow), ...packagesForEffect].map((at) => graph.external(at)),
    ...effects,
    ...changeUnseen(modules, globalEffects) ? [READ_ON_LOAD] : [],
    ...byModule.length > 1 ? [order] : [],
    ...isInBuild ? [runInputs] : [],
  ];
}

/** Quiver's code that opens a task's tables and writes the ones it returns. The task uses it without naming it. */
export function tableParts(graph: CodeGraph, task: Task): Part[] {
  const takesTable = Object.values(task.inputs).map(withoutOptional)
    .some((port) => (port.kind === "list" ? port.item : port).kind === "table");
  const givesTable = Object.values(outputPorts(task)).some(({ kind }) => kind === "table");
  return [...takesTable ? ["lib/cache/open-table"] : [], ...givesTable ? ["lib/table/write"] : []]
    .map((name) => graph.entry({ kind: "code", path: modulePath(name) }));
}

/** All that could have gone into a value that cannot be read: the whole workflow's code, and what it was given and read. */
export function everythingPart(graph: CodeGraph, runInputs: Part): Part {
  const { modules } = graph;
  const list = (): Part[] => {
    const units = unitsOf(modules.imported);
    const functions = units.filter(([, { kind }]) => kind === "function")
      .map(([module, unit]) => graph.units(labelOfBinding(module, unit.names[0]), module, [unit]));
    return [...functions, graph.evaluation(modules.workflow), runInputs, READ_ON_LOAD];
  };
  let parts: Part[] | undefined;
  return { next: () => parts ??= list() };
}
