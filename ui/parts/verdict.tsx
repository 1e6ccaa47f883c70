import { formatTime } from "../../lib/base/text/units.ts";
import type { ModelVersion } from "../../lib/models/catalog.ts";
import { type Finding, outcomeOf, type Verdict } from "../../lib/models/promotion/verdict.ts";
import type { Html } from "../html.ts";
import { Card } from "./controls.tsx";
import { Scroller } from "./data-table.tsx";
import { type Status, StatusBadge } from "./status.tsx";

const LOOKS: Readonly<Record<Finding["status"], Status>> = {
  passed: "succeeded",
  doubtful: "warned",
  failed: "failed",
};

export function VerdictBadge({ verdict }: { readonly verdict: Verdict }): Html {
  const status = verdict.overriddenAt ? "warned" : verdict.promoted ? "succeeded" : verdict.held ? "held" : "skipped";
  return <StatusBadge status={status} text={outcomeOf(verdict)} />;
}

/** Why a version did or did not become champion, rule by rule. */
export function VerdictCard({ name, saved }: { readonly name: string; readonly saved: ModelVersion }): Html | null {
  const { version, verdict } = saved;
  if (!verdict) return null;
  const { reason, caution, against, findings = [], overriddenAt, promoted } = verdict;
  return (
    <Card id="verdict" title={`Verdict on ${version}`} aside={<VerdictBadge verdict={verdict} />}>
      <div>
        {!findings.some(({ text }) => reason.includes(text)) && (
          <p>{promoted ? "Promoted" : verdict.held ? "Held" : "Not promoted"}: {reason}.</p>
        )}
        {caution && <p>Look at its labels: {caution}.</p>}
        <p class="hint">
          {against && (
            <>
              The champion then was <span class="mono">{against}</span>.{" "}
            </>
          )}
          {overriddenAt && `Promoted by hand on ${formatTime(Date.parse(overriddenAt))}.`}
          {!promoted && !overriddenAt && (
            <>
              To use it all the same: <code>models promote {name} {version}</code>
            </>
          )}
        </p>
      </div>
      {findings.length > 0 && (
        <Scroller label="Evidence">
          <table>
            <thead>
              <tr>{["Rule", "Result", "Evidence"].map((title) => <th scope="col">{title}</th>)}</tr>
            </thead>
            <tbody>
              {findings.map(({ rule, status, text }) => (
                <tr>
                  <td>{rule}</td>
                  <td>
                    <StatusBadge status={LOOKS[status]} text={status} />
                  </td>
                  <td class="wraps">{text}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </Scroller>
      )}
    </Card>
  );
}
