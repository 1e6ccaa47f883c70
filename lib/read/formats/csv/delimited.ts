import { joinBytes } from "../../../base/formats/bytes.ts";
import type { Team } from "../../../base/threads/team.ts";
import { findDialect } from "./dialect.ts";
import { utf8Chunks } from "../encoding.ts";
import { hintsFrom } from "../../values/hints.ts";
import { findLayout } from "../../shape/layout.ts";
import { checkRowSize, LIMITS } from "../../limits.ts";
import type { Intake } from "../../part.ts";
import { placeOf } from "../../report.ts";
import { RowReader } from "./row-reader.ts";
import { CR, LF } from "./scanner.ts";
import { gateFor } from "../../shape/screen.ts";
import { readRestOfFile, StreamFeed } from "./feeds.ts";
import type { Input } from "../unpack.ts";

/** The header is looked for once this many rows have arrived, however long they are. */
const ROWS_TO_START = 3;

/** Reads CSV and its relatives as a stream. */
export async function readDelimited(input: Input, intake: Intake, team: () => Team | undefined): Promise<void> {
  using feeds = new DisposableStack();
  let feed: StreamFeed | undefined;
  const head: Uint8Array[] = [];
  const line = async (): Promise<number> => await feed?.catchUp() ?? 1;
  for await (const { bytes, isLast, end } of utf8Chunks(input, intake, line)) {
    if (feed) await feed.push(bytes, isLast);
    else {
      // The threads start while the header is looked for.
      if (!isLast && intake.room === Infinity) team();
      head.push(bytes);
      if (isLast && head.findLast(({ length }) => length > 0)?.at(-1) !== LF) head.push(Uint8Array.of(LF));
      const reader = startReading(input.name, head, isLast, intake);
      if (!reader) continue;
      reader.read(joinBytes(head.splice(0)), isLast);
      const goesOn = !isLast && intake.room > 0;
      if (goesOn && input.onDisk && end !== undefined) {
        await readRestOfFile(reader, input, end, team());
        return reader.gate.finish();
      }
      feed = feeds.use(new StreamFeed(reader, goesOn ? team() : undefined));
    }
    if (intake.room <= 0) break;
  }
  feed?.reader.gate.finish();
}

/** Gives undefined while too little of the file has arrived, or if all of it is blank. */
function startReading(
  file: string,
  chunks: readonly Uint8Array[],
  isWhole: boolean,
  intake: Intake,
): RowReader | undefined {
  const size = chunks.reduce((sum, { length }) => sum + length, 0);
  const cannotWait = isWhole || size > LIMITS.rowBytes;
  if (!cannotWait && !chunks.at(-1)!.some((byte) => byte === LF || byte === CR)) return undefined;
  const { delimiter, sample } = findDialect(file, joinBytes(chunks), isWhole, intake.options);
  if (sample.length === 0 && !isWhole) checkRowSize(placeOf(file, 1), size);
  if (sample.length < (cannotWait ? 1 : ROWS_TO_START)) return undefined;
  const layout = findLayout(file, sample, intake.options, intake.report);
  return new RowReader(
    gateFor(intake, file, { delimiter, ...hintsFrom(sample) }, layout),
    delimiter,
    layout.lastHeadLine,
  );
}
