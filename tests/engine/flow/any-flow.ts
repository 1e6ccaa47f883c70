/** A workflow whose params describe its graph, for the property test. */
import { optional, type Output, type StageBuilder, task, value, workflow } from "quiver";
import { z } from "zod";

/** Numbers are the ids of earlier nodes. */
export interface Node {
  id: number;
  kind: "stage" | "each" | "group" | "eachGroup";
  own: number;
  inputs: number[];
  optional?: number;
  outcome?: number;
  after: number[];
  afterOutcome: number[];
  when?: boolean | number;
  list: string[] | number;
  tolerate: number;
  cache: boolean;
  limited: boolean;
  children: Node[];
}

export interface Inputs {
  id: number;
  own: number;
  items: string[];
  item?: string;
  inputs: unknown[];
  optional?: unknown;
  outcome?: string;
}

export const LIMIT = { name: "drawn", max: 2 };

export function compute({ id, own, items, item, inputs, optional, outcome }: Inputs) {
  const text = JSON.stringify([id, own, items, item, inputs, optional, outcome]);
  const n = [...text].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 1009, 0) % 12;
  return { n, flag: n % 3 > 0, list: ["a", "b", "c"].slice(0, n % 4) };
}

const anything = value(z.any());
const work = task({
  inputs: {
    ...{ id: anything, own: anything, items: anything, item: anything, inputs: anything, outcome: anything },
    optional: optional(anything),
  },
  output: anything,
  run: compute,
});

function wire(stage: StageBuilder, nodes: Node[], outputs: Output<ReturnType<typeof compute>>[], items: Output[]) {
  for (const node of nodes) {
    const { id, own, tolerate, children } = node;
    const conditions = {
      ...node.when !== undefined &&
        { when: typeof node.when === "number" ? outputs[node.when].field("flag") : node.when },
      after: [...node.after.map((id) => outputs[id]), ...node.afterOutcome.map((id) => outputs[id].outcome())],
    };
    const options = { ...conditions, cache: node.cache, limit: node.limited ? LIMIT : undefined };
    const list = typeof node.list === "number" ? outputs[node.list].field("list") : node.list;
    const inputs = {
      ...{ id, own, items, inputs: node.inputs.map((id) => outputs[id]) },
      optional: node.optional === undefined ? undefined : outputs[node.optional],
      outcome: node.outcome === undefined ? null : outputs[node.outcome].outcome().field("status"),
    };
    const name = `n${id}`;
    outputs[id] = (
      node.kind === "stage"
        ? stage(name, work, { ...inputs, item: null }, options)
        : node.kind === "each"
        ? stage.each(name, work, { item: list }, inputs, { ...options, tolerate })
        : node.kind === "group"
        ? stage.group(name, (stage) => wire(stage, children, outputs, items), conditions)
        : stage.eachGroup(name, list, (stage, item) => wire(stage, children, outputs, [...items, item]), {
          ...conditions,
          tolerate,
        })
    ) as never;
  }
  return outputs[nodes.at(-1)!.id];
}

export default workflow({
  name: "any-flow",
  params: z.object({ nodes: z.any() }),
  build(stage, { nodes }) {
    const outputs: Output<ReturnType<typeof compute>>[] = [];
    wire(stage, nodes, outputs, []);
    return nodes.map(({ id }: Node) => outputs[id]);
  },
});
