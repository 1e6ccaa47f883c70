import { countOf } from "../../lib/base/text/units.ts";
import { dayOf } from "../../lib/dag/period.ts";
import { type Day, daysOfMonth, type DayStatus, dayStatusOf } from "../../lib/schedule/backfill/calendar.ts";
import { type BackfillFields, MOST_PARALLEL, timingOf } from "../backfill.ts";
import type { Dashboard } from "../dashboard.ts";
import type { WorkflowState } from "../../lib/schedule/service.ts";
import type { Html } from "../html.ts";
import { historyLink, runLink, withQuery, workflowLink } from "../links.ts";
import { Card, Pager } from "../parts/controls.tsx";
import { Heading, Page, Problem, REFRESH } from "../parts/layout.tsx";
import { type Status, StatusShape } from "../parts/status.tsx";

const MONTHS_ON_PAGE = 3;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const LOOKS: Readonly<Record<DayStatus, Status>> = {
  done: "succeeded",
  failed: "failed",
  missing: "pending",
  running: "running",
};

interface CalendarProps {
  readonly dashboard: Dashboard;
  readonly workflow: WorkflowState;
  /** The last month shown. Default: this one. */
  readonly month?: Temporal.PlainYearMonth;
  readonly fields: BackfillFields;
  readonly refusal?: string;
}

/** A scheduled workflow's days, and the form that fills their gaps. */
export function CalendarPage({ dashboard: { history }, workflow, month, fields, refusal }: CalendarProps): Html {
  const { name } = workflow;
  const timing = timingOf(workflow);
  const now = Date.now();
  const today = dayOf(now, timing.timezone);
  const current = Temporal.PlainYearMonth.from(today);
  const last = month ?? current;
  const months = Array.from({ length: MONTHS_ON_PAGE }, (_, index) => last.subtract({ months: index })).reverse()
    .map((month) => ({ month, days: daysOfMonth(history, timing, month, now) }));
  const counts = Map.groupBy(months.flatMap(({ days }) => days), ({ status }) => status);
  const link = (query: Record<string, string>): string => withQuery(workflowLink(name, "calendar"), query);
  const turned = (pages: number): string => link({ month: last.add({ months: pages * MONTHS_ON_PAGE }).toString() });
  const fillLink = (date: string): string => `${link({ month: last.toString(), from: date, to: date })}#backfill`;
  const key = (
    <ul class="legend">
      {Object.entries(LOOKS).map(([status, look]) => (
        <li>
          <StatusShape status={look} />
          {counts.get(status as DayStatus)?.length ?? 0} {status}
        </li>
      ))}
    </ul>
  );
  const refresh = refusal ? undefined : counts.has("running") ? REFRESH.busy : REFRESH.idle;
  return (
    <Page title={`Calendar of ${name}`} section="Runs" refresh={refresh}>
      <Heading
        trail={[["Runs", "/runs"], [name, historyLink(name)]]}
        title={`Calendar of ${name}`}
        detail={`${timing.cron} · days in ${timing.timezone}`}
      />
      {refusal && (
        <Problem title="The backfill did not start">
          <p class="message">{refusal}</p>
        </Problem>
      )}
      <Card id="days" title="Days" aside={key}>
        <div class="months">
          {months.map(({ month, days }) => <Month month={month} days={days} today={today} fillLink={fillLink} />)}
        </div>
        <Pager
          back={["Earlier", turned(-1)]}
          onward={["Later", Temporal.PlainYearMonth.compare(last, current) < 0 ? turned(1) : undefined]}
        />
      </Card>
      <Card id="backfill" title="Backfill">
        <BackfillForm name={name} fields={fields} today={today} />
      </Card>
    </Page>
  );
}

interface MonthProps {
  readonly month: Temporal.PlainYearMonth;
  readonly days: readonly Day[];
  readonly today: string;
  readonly fillLink: (date: string) => string;
}

function Month({ month, days, today, fillLink }: MonthProps): Html {
  const first = month.toPlainDate({ day: 1 });
  return (
    <section class="month" id={`month-${month}`}>
      <h3>{first.toLocaleString("en-GB", { month: "long", year: "numeric" })}</h3>
      {WEEKDAYS.map((weekday) => <span class="hint" aria-hidden="true">{weekday}</span>)}
      {WEEKDAYS.slice(1, first.dayOfWeek).map(() => <span />)}
      {days.map(({ date, status, runs }, index) => {
        const current = date === today ? "date" : undefined;
        if (!status) return <span class="day" aria-current={current}>{index + 1}</span>;
        const run = runs.findLast((run) => dayStatusOf(run) === status);
        const tally = [...Map.groupBy(runs, (run) => run.status)]
          .map(([ended, group]) => `${countOf(group.length, "tick")} ${ended}`);
        return (
          <a
            class={`day ${LOOKS[status]}`}
            href={run ? runLink(run) : fillLink(date)}
            aria-label={`${date}: ${status}`}
            aria-current={current}
            data-tip={[`${date}: ${status}`, ...tally].join("\n")}
          >
            {index + 1}
            <StatusShape status={LOOKS[status]} />
          </a>
        );
      })}
    </section>
  );
}

function BackfillForm(
  { name, fields, today }: { readonly name: string; readonly fields: BackfillFields; readonly today: string },
): Html {
  return (
    <form class="backfill" method="post" action={workflowLink(name, "backfill")}>
      <label>
        From <input type="date" name="from" value={fields.from} max={today} required />
      </label>
      <label>
        To <input type="date" name="to" value={fields.to ?? today} required />
      </label>
      <label>
        At once{" "}
        <input type="number" name="parallel" value={fields.parallel ?? "1"} min="1" max={MOST_PARALLEL} required />
      </label>
      <label class="switch">
        <input type="checkbox" name="again" value="true" checked={fields.again === "true"} /> Repeat days that are done
      </label>
      <button type="submit" class="button primary">Start backfill</button>
      <p class="hint">
        It runs with the schedule's params, and goes on past a failed day. Cancel one of its runs to stop it. A day
        whose runs are older than the history keeps shows as missing.
      </p>
    </form>
  );
}
