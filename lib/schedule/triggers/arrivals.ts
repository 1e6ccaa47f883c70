import { type ActiveFiles, triggerText } from "./active.ts";
import type { EventLog } from "./event-log.ts";
import type { ListedFile } from "./list-files.ts";

interface Arrival {
  readonly name: string;
  readonly trigger: string;
  readonly stamp: string;
  /** When the stamp was first seen, until the file has been dealt with. */
  readonly since: number | null;
  /** Of the contents that last started a run. */
  readonly version: string | null;
  readonly goneAt: number | null;
}

const MOST_FILES_A_RUN = 1000;

/** Queues events for the listed files that have settled with new contents. One caller at a time for each workflow. */
export async function queueArrivals(
  workflow: string,
  trigger: ActiveFiles,
  listed: readonly ListedFile[],
  log: EventLog,
  now: number,
): Promise<void> {
  const known = noteChanges(workflow, trigger, listed, log, now);
  const waiting = listed.filter(({ name }) => known.get(name)!.since !== null);
  const settled = waiting.filter(({ name }) => now - known.get(name)!.since! >= trigger.settleMs);
  // A run that is told of no file reads them all, so none may be growing.
  if (!trigger.param && settled.length < waiting.length) return;
  const ready: (ListedFile & { contents: string })[] = [];
  for (const file of settled) {
    const contents = await file.version();
    if (contents !== undefined) ready.push({ ...file, contents });
    else if (!trigger.param) return;
  }
  if (ready.length === 0) return;
  const { param, params } = trigger;
  const fresh = ready.filter(({ name, contents }) => contents !== known.get(name)!.version);
  const size = !param ? fresh.length : param.list ? MOST_FILES_A_RUN : 1;
  log.database.transaction(() => {
    for (const { name, contents } of ready) {
      const sql = "UPDATE arrivals SET since = NULL, version = ? WHERE workflow = ? AND name = ?";
      log.database.run(sql, contents, workflow, name);
    }
    for (let first = 0; first < fresh.length; first += size) {
      const files = fresh.slice(first, first + size);
      const given = param && { [param.name]: param.list ? files.map(({ path }) => path) : files[0].path };
      const cause = { files: files.slice(0, MOST_FILES_A_RUN).map(({ name }) => name) };
      log.add(workflow, { cause, params: { ...params, ...given } }, now);
    }
  });
}

/** Files are known by workflow and not by trigger, so that an edited pattern does not run them all again. */
function noteChanges(
  workflow: string,
  trigger: ActiveFiles,
  listed: readonly ListedFile[],
  log: EventLog,
  now: number,
): Map<string, Arrival> {
  const text = triggerText(trigger);
  const isNew = !log.places(workflow).has(text);
  const rows = log.database.all<Arrival>("SELECT * FROM arrivals WHERE workflow = ?", workflow);
  const known = new Map(rows.map((row) => [row.name, row]));
  const names = new Set(listed.map(({ name }) => name));
  const changed = listed.flatMap(({ name, stamp }): Arrival[] => {
    const row = known.get(name);
    if (row?.stamp === stamp) return row.goneAt === null && !isNew ? [] : [{ ...row, trigger: text, goneAt: null }];
    const since = isNew && !row && trigger.existing === "skip" ? null : now;
    // A file that was taken away and dropped again is new, whatever it holds.
    return [{ name, trigger: text, stamp, since, version: row?.goneAt === null ? row.version : null, goneAt: null }];
  });
  const gone = rows.filter((row) => row.trigger === text && row.goneAt === null && !names.has(row.name));
  if (changed.length + gone.length === 0 && !isNew) return known;
  log.database.transaction(() => {
    log.setPlace(workflow, text, 0);
    for (const row of [...changed, ...gone.map((one) => ({ ...one, goneAt: now }))]) {
      known.set(row.name, row);
      log.database.run(
        "INSERT OR REPLACE INTO arrivals VALUES (?, ?, ?, ?, ?, ?, ?)",
        ...[workflow, row.name, row.trigger, row.stamp, row.since, row.version, row.goneAt],
      );
    }
  });
  return known;
}
