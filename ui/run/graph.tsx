import { countOf, formatCount, formatDuration } from "../../lib/base/text/units.ts";
import {
  durationOf,
  isFinished,
  type RunRecord,
  type StageRecord,
  type StageStatus,
} from "../../lib/history/records.ts";
import { tenths } from "../format.ts";
import type { Html } from "../html.ts";
import { runLink, stageLink, withQuery } from "../links.ts";
import { Scroller } from "../parts/data-table.tsx";
import { StatusShape } from "../parts/status.tsx";
import { type GraphLayout, type GraphNode, layOut, NODE_HEIGHT } from "./graph-layout.ts";
import { fitLabel } from "./label-width.ts";
import { rowLink } from "./timeline.tsx";

/** A graph wider than the page shrinks to this share of its size, and then scrolls. */
const SMALLEST_SCALE = 0.78;
const MOST_IN_TIP = 12;
const MOST_URGENT_FIRST: readonly StageStatus[] = [
  "failed",
  "running",
  "cancelled",
  "pending",
  "skipped",
  "ran",
  "cached",
];

/** The DAG. A mapped stage is one node, and so is a group. */
export function StageGraph(
  { run, stages }: { readonly run: RunRecord; readonly stages: readonly StageRecord[] },
): Html {
  const byParent = Map.groupBy(stages, ({ parent }) => parent);
  const top = byParent.get(undefined) ?? [];
  const graph = top.length > 0 ? layOut(top) : undefined;
  if (!graph) {
    return (
      <p class="empty">
        {countOf(top.length, "stage")}: not drawn. Each stage's page links to those before and after it.
      </p>
    );
  }
  return (
    <Scroller label="Graph of stages">
      <svg
        class="graph"
        width={Math.ceil(graph.width * SMALLEST_SCALE)}
        height={graph.height}
        viewBox={`0 0 ${graph.width} ${graph.height}`}
      >
        <marker id="arrow" viewBox="0 0 6 6" refX="6" refY="3" markerWidth="5" markerHeight="5" orient="0">
          <path d="M0 0l6 3-6 3z" />
        </marker>
        {graph.edges.map((points) => <path class="edge" d={curveThrough(points)} marker-end="url(#arrow)" />)}
        {graph.nodes.map((node) => <Node run={run} node={node} items={byParent.get(node.name)} />)}
      </svg>
    </Scroller>
  );
}

function Node(
  { run, node, items }: { readonly run: RunRecord; readonly node: GraphNode; readonly items?: readonly StageRecord[] },
): Html {
  const { name, stages, width } = node;
  const [first] = stages;
  // A branch not taken says nothing about the rest of its group.
  const taken = stages.filter(({ skippedBy }) => skippedBy !== "when");
  const status = MOST_URGENT_FIRST.find((urgent) => taken.some((stage) => stage.status === urgent)) ?? "skipped";
  const isFolded = name !== first.name;
  const members = isFolded ? stages : items;
  const detail = members && status !== "skipped" ? membersText(members) : isFolded ? status : stageText(first);
  const link = !isFolded
    ? stageLink(run, first.name)
    : name === first.group
    ? rowLink(run, first)
    : `${withQuery(runLink(run), { show: status })}#stages`;
  const inside = stages.slice(0, MOST_IN_TIP).map((stage) => `${stage.name}: ${stage.status}`);
  const summary = [name, ...isFolded ? inside : [status, first.reason]].filter(Boolean).join("\n");
  const look = isFinished(status) && [...stages, ...items ?? []].some(({ warnings }) => warnings) ? "warned" : status;
  return (
    <a href={link} class={`node ${look}`} data-tip={summary} aria-label={`${name}: ${status}`}>
      <g transform={`translate(${tenths(node.x - width / 2)} ${tenths(node.y - NODE_HEIGHT / 2)})`}>
        {(members || first.mapped) && <rect x="3" y="-3" width={width} height={NODE_HEIGHT} rx="8" />}
        <rect width={width} height={NODE_HEIGHT} rx="8" />
        <g transform="translate(9 8)">
          <StatusShape status={look} />
        </g>
        <svg width={width - 2} height={NODE_HEIGHT}>
          <text class="name" x="28" y="19">{fitLabel(name).text}</text>
          <text x="28" y="35">{detail}</text>
        </svg>
      </g>
    </a>
  );
}

function stageText(stage: StageRecord): string {
  return stage.status === "ran" || stage.status === "running" ? formatDuration(durationOf(stage)) : stage.status;
}

function membersText(members: readonly StageRecord[]): string {
  const noun = members[0].name.endsWith("]") ? "item" : "stage";
  const done = members.filter(({ status, skippedBy }) => isFinished(status) || skippedBy === "when").length;
  return done === members.length ? countOf(done, noun) : `${formatCount(done)} of ${formatCount(members.length)}`;
}

function curveThrough([first, ...rest]: GraphLayout["edges"][number]): string {
  const curves = rest.map(({ x, y }, index) => {
    const from = rest[index - 1] ?? first;
    const middle = (from.x + x) / 2;
    return `C${[middle, from.y, middle, y, x, y].map(tenths).join(" ")}`;
  });
  return `M${tenths(first.x)} ${tenths(first.y)}${curves.join("")}`;
}
