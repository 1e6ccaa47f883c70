import { headerKey } from "../../table/text/header-key.ts";
import type { ModelFacts, ModelVersion } from "../catalog.ts";
import { keepsLabels, keepsSize } from "./data-rules.ts";
import { noDecay } from "./decay.ts";
import { type PromotionLimits, twice } from "./limits.ts";
import {
  beatsBaseline,
  type Challenger,
  type Duel,
  enoughRows,
  nearRecord,
  upheaval,
  winsDuel,
} from "./score-rules.ts";
import type { Finding, Verdict } from "./verdict.ts";

/** What is learned by trying the champion on the challenger's data. */
export interface Trial {
  readonly findings: readonly Finding[];
  /** The comparison, or why a challenger that breaks no rule wins without one. */
  readonly duel: Duel | string;
}

/**
 * Decides whether a new version becomes champion. `tryChampion` is called only where the two can be compared.
 * `champions` are all that have reigned, in turn.
 */
export async function judge(
  challenger: Challenger,
  champion: ModelVersion | undefined,
  limits: PromotionLimits,
  tryChampion: (champion: ModelVersion) => Promise<Trial>,
  champions: readonly ModelVersion[] = [],
): Promise<Verdict> {
  if (!champion) return unopposed(challenger, limits, "there was no champion");
  const against = champion.version;
  if (challenger.synthetic !== champion.synthetic) {
    if (challenger.synthetic) {
      return { promoted: false, against, reason: "a synthetic model never displaces a real one" };
    }
    return { ...unopposed(challenger, limits, "the last one was trained on synthetic data"), against };
  }
  if (!predictAlike(challenger, champion)) {
    return { promoted: false, held: true, against, reason: "it predicts something else, so give it another name" };
  }
  const { findings, duel } = await tryChampion(champion);
  const fought = typeof duel === "string" ? undefined : duel;
  const result = fought?.compared && winsDuel(challenger, champion, fought.compared, fought.blind);
  // A champion that is clearly beaten shows that the world has changed, and it may have become harder to predict.
  const maxDrop = result?.isClear ? twice(limits.maxDrop) : limits.maxDrop;
  const [size, record] = [keepsSize(challenger, champion, limits), nearRecord(challenger, champion, maxDrop)];
  const isSudden = size.status === "failed" || record.status === "failed";
  const alike = champions.filter((one) => one.synthetic === challenger.synthetic && predictAlike(challenger, one));
  const all = [
    ...findings,
    size,
    ...champion.evidence ? [keepsLabels(challenger.evidence.labels, champion.evidence.labels, limits)] : [],
    enoughRows(challenger, fought, limits),
    beatsBaseline(challenger),
    record,
    ...isSudden ? [] : noDecay(challenger, alike, limits),
    ...result ? [result.finding] : [],
  ];
  const verdict = verdictFrom(all, typeof duel === "string" ? duel : all.at(-1)!.text);
  const caution = verdict.promoted && fought?.compared && upheaval(challenger, champion, fought.compared);
  return { ...verdict, ...caution && { caution }, against };
}

/** Any failure holds the model, and any doubt leaves the champion in place. */
export function verdictFrom(findings: Finding[], reasonToPromote: string): Verdict {
  const [failures, doubts] = (["failed", "doubtful"] as const).map((wanted) =>
    findings.filter(({ status }) => status === wanted).map(({ text }) => text).join("; ")
  );
  return {
    promoted: !failures && !doubts,
    held: failures !== "",
    reason: failures || doubts || reasonToPromote,
    findings,
  };
}

/** Some model is better than none, unless there are rows enough to show that it has learned nothing. */
function unopposed(challenger: Challenger, limits: PromotionLimits, reason: string): Verdict {
  const findings = [enoughRows(challenger, undefined, limits), beatsBaseline(challenger)];
  if (findings[0].status === "passed" && findings[1].status === "failed") return verdictFrom(findings, reason);
  const doubted = findings.map((one): Finding => one.status === "failed" ? { ...one, status: "doubtful" } : one);
  return { promoted: true, held: false, reason, findings: doubted };
}

function predictAlike(one: ModelFacts, other: ModelFacts): boolean {
  return headerKey(one.label) === headerKey(other.label) && "rmse" in one.test === "rmse" in other.test;
}
