import { modulePath } from "../../base/installation.ts";
import type { FitOptions } from "../estimator.ts";
import { Team } from "../../base/threads/team.ts";

/** About as many rows × features × trees as are done in the time that a thread takes to start and warm up. */
const WORK_PER_THREAD = 10_000_000;

/** As many threads as are allowed and as `work`, in rows × features × trees, repays. */
export function startTeam(
  work: number,
  { threads = navigator.hardwareConcurrency }: FitOptions,
  most = Infinity,
): Team {
  const size = Math.max(1, Math.floor(Math.min(threads, most, work / WORK_PER_THREAD)));
  return new Team(modulePath("lib/ml/trees/worker"), size);
}
