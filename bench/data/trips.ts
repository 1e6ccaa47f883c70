import { writeAll } from "../../lib/base/files.ts";
import { SAMPLE_MONTHS, tripsOf } from "../../tasks/taxi/synthetic.ts";
import type { Bench } from "../harness/bench.ts";
import { keptFile } from "./kept.ts";

/** A CSV file that repeats one synthetic month of taxi trips until it has `rows`. */
export function tripFile(bench: Bench, rows: number): Promise<string> {
  const [header, ...trips] = tripsOf(SAMPLE_MONTHS[0], 1).trimEnd().split("\n");
  return keptFile(bench, "trips.csv", rows, (path, rows) => {
    using file = Deno.createSync(path);
    const write = (lines: string[]): void => writeAll(file, new TextEncoder().encode(`${lines.join("\n")}\n`));
    write([header]);
    for (let left = rows; left > 0; left -= trips.length) write(trips.slice(0, left));
  });
}
