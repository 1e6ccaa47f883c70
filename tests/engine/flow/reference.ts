/** What the manual says a run does, one stage after another. It shares no code with the engine. */
import { compute, type Inputs, type Node } from "./any-flow.ts";

interface Result {
  state: "ok" | "failed" | "not taken" | "below a failure";
  data?: ReturnType<typeof compute> | unknown[];
}

interface Place {
  prefix: string;
  items: string[];
  /** The conditions of the plain groups around. */
  groups: Node[];
  forced: boolean;
  results: Map<number, Result>;
}

export interface World {
  cache: Set<string>;
  forced?: number;
  fails(inputs: Inputs): boolean;
}

export function interpret(nodes: Node[], world: World) {
  const statuses: Record<string, string> = {};

  function call(name: string, node: Node, inputs: Inputs, forced: boolean): Result {
    const key = JSON.stringify(inputs);
    const isCached = node.cache && !forced && world.cache.has(key);
    statuses[name] = isCached ? "cached" : world.fails(inputs) ? "failed" : "ran";
    if (statuses[name] === "failed") return { state: "failed" };
    if (node.cache) world.cache.add(key);
    return { state: "ok", data: compute(inputs) };
  }

  function evaluate(node: Node, name: string, place: Place): Result {
    const of = (id: number) => place.results.get(id)!;
    const dataOf = (id: number) => of(id).data as ReturnType<typeof compute>;
    const conditions = [...place.groups, node];
    const isMapped = node.kind !== "stage";
    const required = [...conditions.flatMap(({ when, after }) => [when, ...after]), isMapped && node.list]
      .filter((id) => typeof id === "number").concat(node.inputs).map(of);
    const watched = [node.outcome, ...conditions.flatMap(({ afterOutcome }) => afterOutcome)]
      .flatMap((id) => id === undefined ? [] : of(id));
    const optional = node.optional === undefined ? undefined : of(node.optional);
    if (optional && optional.state !== "not taken" && !watched.includes(optional)) required.push(optional);

    statuses[name] = "skipped";
    if (required.some(({ state }) => state === "failed" || state === "below a failure")) {
      return { state: "below a failure" };
    }
    if (required.some(({ state }) => state === "not taken")) return { state: "not taken" };
    if (conditions.some(({ when }) => (typeof when === "number" ? dataOf(when).flag : when) === false)) {
      return { state: "not taken" };
    }

    const words = { ok: "succeeded", failed: "failed", "not taken": "skipped", "below a failure": "skipped" };
    const inputs = {
      ...{ id: node.id, own: node.own, items: place.items, inputs: node.inputs.map(dataOf), optional: optional?.data },
      outcome: node.outcome === undefined ? undefined : words[of(node.outcome).state],
    };
    if (!isMapped) return call(name, node, inputs, place.forced);

    const items = (typeof node.list === "number" ? dataOf(node.list).list : node.list).map((item): Result => {
      if (node.kind === "each") return call(`${name}[${item}]`, node, { ...inputs, item }, place.forced);
      const results = new Map(place.results);
      const inner = { ...place, prefix: `${name}[${item}]/`, items: [...place.items, item], groups: [], results };
      const returned = run(node.children, inner);
      const own = [...results].filter(([id]) => !place.results.has(id)).map(([, { state }]) => state);
      return own.includes("failed")
        ? { state: "failed" }
        : own.includes("below a failure")
        ? { state: "below a failure" }
        : returned;
    });
    if (items.filter(({ state }) => state === "failed").length > node.tolerate) {
      statuses[name] = "failed";
      return { state: "failed" };
    }
    if (items.some(({ state }) => state === "below a failure")) return { state: "below a failure" };
    const inside = Object.entries(statuses).filter(([other]) => other.startsWith(`${name}[`));
    statuses[name] = inside.some(([, status]) => status === "ran" || status === "failed") ? "ran" : "cached";
    return { state: "ok", data: items.filter(({ state }) => state === "ok").map(({ data }) => data) };
  }

  function run(nodes: Node[], outer: Place): Result {
    for (const node of nodes) {
      const name = `${outer.prefix}n${node.id}`;
      const place = { ...outer, forced: outer.forced || node.id === world.forced };
      const result = node.kind === "group"
        ? run(node.children, { ...place, prefix: `${name}/`, groups: [...place.groups, node] })
        : evaluate(node, name, place);
      outer.results.set(node.id, result);
    }
    return outer.results.get(nodes.at(-1)!.id)!;
  }

  const results = new Map<number, Result>();
  run(nodes, { prefix: "", items: [], groups: [], forced: false, results });
  const status = [...results.values()].some(({ state }) => state === "failed") ? "failed" : "succeeded";
  return { status, statuses, results: nodes.map(({ id }) => results.get(id)!.data ?? null) };
}
