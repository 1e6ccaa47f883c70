import { countOf, formatCount, formatDuration } from "../../lib/base/units.ts";
import {
  durationOf,
  isFinished,
  type RunRecord,
  type StageRecord,
  type StageStatus,
} from "../../lib/history/records.ts";
import { shorten, tenths } from "../format.ts";
import type { Html } from "../html.ts";
import { runLink, stageLink, withQuery } from "../links.ts";
import { Scroller } from "../parts/data-table.tsx";
import { StatusShape } from "../parts/status.tsx";
import { type GraphLayout, type GraphNode, layOut, LONGEST_NAME, NODE_HEIGHT } from "./graph-layout.ts";

/** A graph wider than the page shrinks to this share of its size, and then scrolls. */
const SMALLEST_SCALE = 0.78;
const MOST_URGENT_FIRST: readonly StageStatus[] = [
  "failed",
  "running",
  "cancelled",
  "pending",
  "skipped",
  "ran",
  "cached",
];

/** The DAG. A mapped stage is one node. */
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
  const status = MOST_URGENT_FIRST.find((urgent) => stages.some((stage) => stage.status === urgent))!;
  const members = stages.length > 1 ? stages : items;
  const detail = members ? membersText(members, stages.length > 1 ? "stage" : "item") : stageText(stages[0]);
  const link = stages.length > 1 ? `${withQuery(runLink(run), { show: status })}#stages` : stageLink(run, name);
  const summary = [name, status, stages.length === 1 && stages[0].reason].filter(Boolean).join("\n");
  const look = isFinished(status) && (members ?? stages).some(({ warnings }) => warnings) ? "warned" : status;
  return (
    <a href={link} class={`node ${look}`} data-tip={summary} aria-label={`${name}: ${status}`}>
      <g transform={`translate(${tenths(node.x - width / 2)} ${tenths(node.y - NODE_HEIGHT / 2)})`}>
        {(members || stages[0].mapped) && <rect x="3" y="-3" width={width} height={NODE_HEIGHT} rx="8" />}
        <rect width={width} height={NODE_HEIGHT} rx="8" />
        <g transform="translate(9 8)">
          <StatusShape status={look} />
        </g>
        <text class="name" x="28" y="19">{shorten(name, LONGEST_NAME)}</text>
        <text x="28" y="35">{detail}</text>
      </g>
    </a>
  );
}

function stageText(stage: StageRecord): string {
  return stage.status === "ran" || stage.status === "running" ? formatDuration(durationOf(stage)) : stage.status;
}

function membersText(members: readonly StageRecord[], noun: string): string {
  const done = members.filter(({ status }) => isFinished(status)).length;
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
