import { Graph, layout } from "@dagrejs/dagre";
import type { StageRecord } from "../../lib/history/records.ts";
import { fitLabel } from "./label-width.ts";

export const NODE_HEIGHT = 44;

// Layout time grows much faster than the graph, and nobody can read a larger one.
const MOST_NODES = 80;
const MOST_EDGES = 240;
const REMEMBERED_LAYOUTS = 50;

interface Point {
  readonly x: number;
  readonly y: number;
}

/** One stage, a group, or several whose names differ only in their numbers. `x` and `y` are its centre. */
export interface GraphNode extends Point {
  readonly name: string;
  readonly width: number;
  readonly stages: readonly StageRecord[];
}

export interface GraphLayout {
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly (readonly Point[])[];
}

type Geometry = Omit<GraphLayout, "nodes"> & { readonly boxes: readonly (Point & { readonly width: number })[] };

const layouts = new Map<string, Geometry>();

/** Places the stages left to right. Nothing if there are too many to draw, even when folded. */
export function layOut(stages: readonly StageRecord[]): GraphLayout | undefined {
  const folded = new Map(stages.map(({ name, group }) => [name, group ?? name]));
  const areMany = new Set(folded.values()).size > MOST_NODES;
  const nodeOf = (name: string): string => areMany ? folded.get(name)!.replace(/\d+/g, "#") : folded.get(name)!;
  const groups = [...Map.groupBy(stages, ({ name }) => nodeOf(name))];
  if (groups.length > MOST_NODES) return undefined;
  const places = new Map(groups.map(([name], index) => [name, index]));
  const needs = groups.map(([, members], index) =>
    [...new Set(members.flatMap((stage) => stage.needs).map((need) => places.get(nodeOf(need))!))].filter((need) =>
      need !== index
    )
  );
  const direct = withoutShortcuts(needs);
  if (direct.flat().length > MOST_EDGES) return undefined;
  const widths = groups.map(([name, members]) => {
    const isMany = members.length > 1 || members[0].mapped || members[0].group;
    const label = fitLabel(members.length > 1 ? name : folded.get(members[0].name)!);
    return Math.round(36 + Math.max(label.width, isMany ? 86 : 60));
  });
  const key = JSON.stringify([widths, direct]);
  if (layouts.size >= REMEMBERED_LAYOUTS) layouts.clear();
  if (!layouts.has(key)) layouts.set(key, geometryOf(widths, direct));
  const { boxes, ...geometry } = layouts.get(key)!;
  const nodes = groups.map(([name, members], index) => ({
    ...boxes[index],
    name: members.length > 1 ? name : folded.get(members[0].name)!,
    stages: members,
  }));
  return { ...geometry, nodes };
}

/** Drops each edge that a longer path implies. The order of the stages is the same, with far fewer lines. */
function withoutShortcuts(needs: readonly number[][]): number[][] {
  const above: Set<number>[] = [];
  return needs.map((own) => {
    const implied = new Set(own.flatMap((need) => [...above[need] ?? []]));
    above.push(implied.union(new Set(own)));
    return own.filter((need) => !implied.has(need));
  });
}

function geometryOf(widths: readonly number[], needs: readonly number[][]): Geometry {
  const graph = new Graph().setGraph({ rankdir: "LR", nodesep: 14, ranksep: 28, edgesep: 10, marginx: 4, marginy: 4 });
  widths.forEach((width, node) => graph.setNode(String(node), { width, height: NODE_HEIGHT }));
  needs.forEach((own, node) => own.forEach((need) => graph.setEdge(String(need), String(node), {})));
  layout(graph);
  const boxes = widths.map((width, node) => ({ width, x: graph.node(String(node)).x, y: graph.node(String(node)).y }));
  const edges = needs.flatMap((own, node) =>
    own.map((need) => {
      const [from, to] = [boxes[need], boxes[node]];
      const between: Point[] = graph.edge(String(need), String(node)).points.slice(1, -1);
      const ends = [{ x: from.x + from.width / 2, y: from.y }, { x: to.x - to.width / 2, y: to.y }];
      // Dagre's first and last bends only lead out of and into the boxes.
      return [ends[0], ...between.length > 2 ? between : [], ends[1]];
    })
  );
  return { width: graph.graph().width, height: graph.graph().height, boxes, edges };
}
