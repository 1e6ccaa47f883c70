import { formatCount, formatDuration } from "../../lib/base/text/units.ts";
import { durationOf, type RunRecord, type StageRecord } from "../../lib/history/records.ts";
import { percent, plainText, shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { runLink, stageLink, withQuery } from "../links.ts";
import { Card, Pager, rangeText } from "../parts/controls.tsx";
import { Scroller } from "../parts/data-table.tsx";
import { StatusBadge } from "../parts/status.tsx";
import { ProgressBar } from "./progress.tsx";

const ROWS_ON_PAGE = 100;
const THINNEST_BAR = 0.004;

/** The part of a list of stages that the URL asks for. */
export interface ListQuery {
  /** A status. */
  readonly show?: string;
  readonly page?: number;
}

interface TimelineProps {
  readonly title: string;
  readonly run: RunRecord;
  readonly stages: readonly StageRecord[];
  /** The page that holds the list. */
  readonly link: string;
  readonly list: ListQuery;
}

/** Each stage with its place in the run's time and why it ran. */
export function Timeline({ title, run, stages, link, list: { show, page = 1 } }: TimelineProps): Html {
  const byStatus = Map.groupBy(stages, ({ status }): string => status);
  const chosen = show ? byStatus.get(show) ?? [] : stages;
  const first = (page - 1) * ROWS_ON_PAGE;
  const shown = chosen.slice(first, first + ROWS_ON_PAGE);
  const to = (query: ListQuery): string => `${withQuery(link, { ...query })}#stages`;
  const chips = [[undefined, stages] as const, ...byStatus].map(([status, group]) => (
    <a href={to({ show: status })} aria-current={status === show ? "true" : undefined}>
      {status ?? "all"} {formatCount(group.length)}
    </a>
  ));
  return (
    <Card
      id="stages"
      title={title}
      aside={(byStatus.size > 1 || show) && <nav class="chips" aria-label="Status">{chips}</nav>}
    >
      <Scroller label={title}>
        <table class="timeline">
          <thead>
            <tr>
              <th scope="col">Stage</th>
              <th scope="col">Status</th>
              <th scope="col" class="number">Took</th>
              <th scope="col" class="span">
                <div>
                  <span>0</span>
                  <span>{formatDuration(durationOf(run) / 2)}</span>
                  <span>{formatDuration(durationOf(run))}</span>
                </div>
              </th>
              <th scope="col">Why</th>
            </tr>
          </thead>
          <tbody>
            {shown.map((stage) => (
              <tr id={`stage-${stage.position}-${stage.item ?? ""}`}>
                <td>
                  <a href={stageLink(run, stage.name)}>{shorten(stage.name, 48)}</a>
                </td>
                <td>
                  <StatusBadge status={stage.status} />
                </td>
                <td class="number">{stage.startedAt !== undefined && formatDuration(durationOf(stage))}</td>
                <td class="span">
                  <Span run={run} stage={stage} />
                </td>
                <td class="wraps muted">
                  {stage.progress && !stage.endedAt
                    ? <ProgressBar progress={stage.progress} />
                    : shorten(whyOf(stage), 160)}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <ul class="legend below">
        <li>
          <i class="swatch waiting" />waiting
        </li>
        <li>
          <i class="swatch solid" />running
        </li>
        <li>
          <i class="swatch diamond" />taken from the cache
        </li>
      </ul>
      <Pager
        back={["Previous", page > 1 ? to({ show, page: page - 1 }) : undefined]}
        onward={["Next", first + ROWS_ON_PAGE < chosen.length ? to({ show, page: page + 1 }) : undefined]}
      >
        {shown.length > 0 && rangeText(first + 1, first + shown.length, chosen.length)}
      </Pager>
    </Card>
  );
}

/** The link to a stage's row in the run's own timeline. */
export function rowLink(run: RunRecord, { position }: StageRecord): string {
  const page = Math.floor(position / ROWS_ON_PAGE) + 1;
  return `${withQuery(runLink(run), { page: page > 1 ? page : undefined })}#stage-${position}-`;
}

/** Why a stage ran, or did not. */
export function whyOf({ status, reason, waiting, readyAt, error, tolerated }: StageRecord): string {
  if (tolerated) return `left out: ${plainText(error ?? "").split("\n")[0]}`;
  if (waiting) return `waiting for ${waiting}`;
  if (status === "pending") return readyAt === undefined ? "waiting for earlier stages" : "waiting for a core";
  return reason ?? (status === "cached" ? "same code and inputs as before" : plainText(error ?? "").split("\n")[0]);
}

function Span({ run, stage }: { readonly run: RunRecord; readonly stage: StageRecord }): Html {
  const end = run.startedAt + durationOf(run);
  const at = (time: number): number => Math.min(1, Math.max(0, (time - run.startedAt) / (end - run.startedAt || 1)));
  const { readyAt, startedAt, endedAt = end, status } = stage;
  const tries = stage.attempts?.length ? stage.attempts : startedAt === undefined ? [] : [{ startedAt }];
  const waitedUntil = startedAt ?? endedAt;
  return (
    <svg height="16" aria-hidden="true">
      <line class="rule" x1="50%" x2="50%" y1="-10" y2="26" />
      {readyAt !== undefined && (
        <rect
          class="waiting"
          x={percent(at(readyAt))}
          width={percent(Math.max(0, at(tries.at(-1)?.startedAt ?? endedAt) - at(readyAt)))}
          y="6"
          height="4"
          data-tip={`waited ${formatDuration(Math.max(0, waitedUntil - readyAt))}`}
        />
      )}
      {tries.map((attempt, index) => {
        const until = attempt.endedAt ?? endedAt;
        // A download belongs to its stage, but comes before the first attempt.
        const from = index === 0 ? startedAt ?? attempt.startedAt : attempt.startedAt;
        return (
          <rect
            class={`worked ${index < tries.length - 1 ? "failed" : status}`}
            x={percent(at(from))}
            width={percent(Math.max(THINNEST_BAR, at(until) - at(from)))}
            y="1"
            height="14"
            rx="3"
            data-tip={`${tries.length > 1 ? `attempt ${index + 1}: ` : ""}${formatDuration(until - from)}`}
          />
        );
      })}
      {status === "cached" && (
        <svg x={percent(at(endedAt))} y="8">
          <path class="worked cached" d="M-6 0l6-6 6 6-6 6z" />
        </svg>
      )}
    </svg>
  );
}
