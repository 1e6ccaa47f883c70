import { countOf } from "../../lib/base/text/units.ts";
import { type RunRecord, type StageRecord, warningsOf } from "../../lib/history/records.ts";
import { shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { stageLink } from "../links.ts";

const MOST_WARNINGS = 100;

export function Warnings(
  { run, stages }: { readonly run: RunRecord; readonly stages: readonly StageRecord[] },
): Html | null {
  const warnings = warningsOf(stages);
  if (warnings.length === 0) return null;
  return (
    <section class="problem warned" id="warnings">
      <h2>{countOf(warnings.length, "warning")}</h2>
      <ul class="notes">
        {warnings.slice(0, MOST_WARNINGS).map(({ stage, text }) => (
          <li class="message">
            <a href={stageLink(run, stage)}>{stage}</a>: {shorten(text, 2000)}
          </li>
        ))}
      </ul>
      {warnings.length > MOST_WARNINGS && <p class="hint">The rest are on the stages' pages.</p>}
    </section>
  );
}
