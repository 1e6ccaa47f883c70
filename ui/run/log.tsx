import { countOf, formatTime } from "../../lib/base/text/units.ts";
import { logExcerpt, type LogRange } from "../../lib/history/excerpts.ts";
import type { History } from "../../lib/history/history.ts";
import type { LogLine, RunRecord, StageRecord } from "../../lib/history/records.ts";
import { plainText, shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { stageLink, withQuery } from "../links.ts";
import { Card, Pager } from "../parts/controls.tsx";
import { StatusShape } from "../parts/status.tsx";

const LINES_ON_PAGE = 500;
const LONGEST_LINE = 2000;

export type LogQuery = Partial<Pick<LogRange, "attempt" | "from" | "to" | "find">>;

interface StageLogProps {
  readonly history: History;
  readonly run: RunRecord;
  readonly stage: StageRecord;
  readonly query: LogQuery;
}

export function lastAttempt({ attempts }: StageRecord): number {
  return attempts?.length || 1;
}

/** One attempt's log, a page at a time. The last page follows a running stage. */
export function StageLog({ history, run, stage, query }: StageLogProps): Html {
  const { attempt = lastAttempt(stage), find } = query;
  const read = (range: LogQuery, limit: number): LogLine[] =>
    logExcerpt(history, run, { ...range, stage: stage.name, attempt, find, limit });
  const lines = read(query, LINES_ON_PAGE);
  const link = stageLink(run, stage.name);
  const to = (range: LogQuery): string => `${withQuery(link, { attempt, find, ...range })}#log`;
  const linkIfAny = (range: LogQuery): string | undefined =>
    lines.length > 0 && read(range, 1).length > 0 ? to(range) : undefined;
  const attempts = stage.attempts ?? [];
  const error = attempt < attempts.length && attempts[attempt - 1].error;
  const tools = (
    <form class="actions" action={`${link}#log`} role="search">
      <input type="hidden" name="attempt" value={attempt} />
      <input type="search" name="find" value={find} placeholder="Find in the log" aria-label="Find in the log" />
      <a class="button" href={withQuery(`${link}/log`, { attempt })}>Download</a>
    </form>
  );
  return (
    <Card id="log" title="Log" aside={tools}>
      {attempts.length > 1 && (
        <nav class="chips" id="attempts" aria-label="Attempts">
          {attempts.map((_, index) => (
            <a href={to({ attempt: index + 1 })} aria-current={index + 1 === attempt ? "true" : undefined}>
              <StatusShape status={index + 1 < attempts.length ? "failed" : stage.status} />
              Attempt {index + 1}
            </a>
          ))}
        </nav>
      )}
      {error && <p class="fault message" id="attempt-error">{plainText(error)}</p>}
      {lines.length > 0
        ? <LogLines id={`log-${attempt}`} lines={lines} follows={query.from === undefined} marksGaps={!find} />
        : (
          <p class="empty">
            {find
              ? "No line holds that text."
              : stage.status === "cached"
              ? "It came from the cache, so it did not run."
              : "Nothing logged."}
          </p>
        )}
      <Pager
        back={["Earlier", linkIfAny({ to: lines[0]?.line - 1 })]}
        onward={["Later", linkIfAny({ from: (lines.at(-1)?.line ?? 0) + 1 })]}
      >
        <a href={to({ from: 1 })}>Start</a> · <a href={to({})}>End</a>
      </Pager>
    </Card>
  );
}

interface LogLinesProps {
  readonly id: string;
  readonly lines: readonly LogLine[];
  /** It opens at its end, and stays there as lines come. */
  readonly follows?: boolean;
  readonly marksGaps?: boolean;
}

export function LogLines({ id, lines, follows, marksGaps }: LogLinesProps): Html {
  return (
    <div class="log" id={id} role="region" aria-label="Log lines" tabindex={0} data-follows={follows ? "" : undefined}>
      {lines.map(({ line, at, text }, index) => {
        const missing = marksGaps && index > 0 ? line - lines[index - 1].line - 1 : 0;
        return (
          <>
            {missing > 0 && <p class="muted">… {countOf(missing, "line")} not kept …</p>}
            <p id={`${id}-${line}`} data-line={line} data-time={formatTime(at).slice(11)}>
              <span>{shorten(plainText(text), LONGEST_LINE)}</span>
            </p>
          </>
        );
      })}
    </div>
  );
}
