import { countOf } from "../../lib/base/text/units.ts";
import { logExcerpt } from "../../lib/history/excerpts.ts";
import type { History } from "../../lib/history/history.ts";
import type { RunRecord, StageRecord } from "../../lib/history/records.ts";
import { plainText, shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { runLink, stageLink } from "../links.ts";
import { Action } from "../parts/controls.tsx";
import { Problem } from "../parts/layout.tsx";
import { lastAttempt, LogLines } from "./log.tsx";

const MOST_FAILURES = 3;
const LAST_LINES = 8;
const LONGEST_ERROR = 4000;

interface FailuresProps {
  readonly history: History;
  readonly run: RunRecord;
  readonly stages: readonly StageRecord[];
}

/** What went wrong: each failed stage's error, the end of its log, and the button that reruns it. */
export function Failures({ history, run, stages }: FailuresProps): Html | null {
  const all = stages.filter(({ status }) => status === "failed");
  const explainedByItems = new Set(all.map(({ parent }) => parent));
  const failed = all.filter(({ name }) => !explainedByItems.has(name))
    .sort((a, b) => Number(a.tolerated ?? false) - Number(b.tolerated ?? false));
  if (failed.length === 0) {
    return run.error
      ? (
        <Problem title={`The run ${run.status}`}>
          <ErrorText error={run.error} />
        </Problem>
      )
      : null;
  }
  return (
    <>
      {failed.slice(0, MOST_FAILURES).map((stage) => {
        const id = `failure-${stage.position}-${stage.item ?? ""}`;
        const attempt = lastAttempt(stage);
        const title = `${stage.name} failed${attempt > 1 ? ` after ${attempt} attempts` : ""}`;
        const lines = logExcerpt(history, run, { stage: stage.name, attempt, limit: LAST_LINES });
        return (
          <Problem id={id} title={`${title}${stage.tolerated ? ", and was left out" : ""}`}>
            <ErrorText error={stage.error ?? ""} />
            {lines.length > 0 && <LogLines id={`${id}-log`} lines={lines} />}
            <div class="actions">
              <RerunStage run={run} stage={stage} />
              <a class="button" href={`${stageLink(run, stage.name)}#log`}>Whole log</a>
            </div>
          </Problem>
        );
      })}
      {failed.length > MOST_FAILURES && (
        <p class="fault" id="more-failures">
          And {countOf(failed.length - MOST_FAILURES, "more failure")}. The timeline and its mapped stages list them.
        </p>
      )}
    </>
  );
}

export function ErrorText({ error }: { readonly error: string }): Html {
  return <p class="message">{shorten(plainText(error), LONGEST_ERROR)}</p>;
}

export function RerunStage({ run, stage }: { readonly run: RunRecord; readonly stage: StageRecord }): Html | null {
  if (run.status === "running") return null;
  return (
    <Action
      to={`${runLink(run)}/rerun`}
      fields={{ stage: stage.name }}
      look={stage.status === "failed" ? "primary" : undefined}
    >
      Rerun {shorten(stage.name, 32)}
    </Action>
  );
}
