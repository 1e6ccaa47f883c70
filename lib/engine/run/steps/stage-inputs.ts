import { QuiverError } from "../../../base/errors.ts";
import { after } from "../../../base/time/sleep.ts";
import { formatDuration } from "../../../base/text/units.ts";
import { snapshotSource } from "../../../cache/source-snapshot.ts";
import type { Stage } from "../../../dag/wiring/step.ts";
import type { InputSetting } from "../../plan/inputs.ts";
import { fetchSource, isRemote, localPathOf } from "../../sources.ts";
import { withRetries } from "../unit/retry.ts";
import type { RunState } from "../run-state.ts";

/** Where a stage of a run finds its inputs. Remote sources are downloaded. */
export function inputSetting(run: RunState, stage: Stage): InputSetting {
  const { cache, finishedOutputs, prepared: { secrets, request } } = run;
  const fetched = new Map<string, string>();
  return {
    finishedOutputs,
    secrets,
    objects: cache.objects,
    async snapshot(source) {
      if (isRemote(source) && !fetched.has(source)) fetched.set(source, await fetchFor(run, stage, source));
      return snapshotSource(fetched.get(source) ?? localPathOf(source, request.cwd), cache.hashes, request.home);
    },
  };
}

/** A download is part of its stage: it shows there, and has the stage's retries, timeout and limit. */
function fetchFor(run: RunState, stage: Stage, source: string): Promise<string> {
  const { journal, stop, prepared } = run;
  const { name, timeoutMs = Infinity } = stage;
  const log = (text: string): void => journal.log(name, 1, text);
  const progress = (done: number, total?: number): void =>
    journal.update(name, { progress: { done, total, label: "bytes" } });
  journal.update(name, { status: "running", startedAt: Date.now() });
  const fetchOnce = async (controller: AbortController): Promise<string> => {
    const callOff = after(timeoutMs, () => controller.abort());
    try {
      return await fetchSource(source, prepared.request.home, { signal: controller.signal, log, progress });
    } catch (error) {
      throw controller.signal.aborted
        ? new QuiverError(`Its download timed out after ${formatDuration(timeoutMs)}.`)
        : error;
    } finally {
      callOff();
    }
  };
  return withRetries(run, stage, name, () => stop.guard(fetchOnce), (_, text) => log(text));
}
