import { Buffer, isUtf8 } from "node:buffer";
import { Strings } from "../../table/strings.ts";
import { headerKey } from "../../table/text/header-key.ts";
import type { Intake, Part } from "../part.ts";

const NO_VALUE = "__HIVE_DEFAULT_PARTITION__";
/**
 * A folder's name has no type, so these are typed as in a text file. No writer spells a double as `1.10`, which is
 * another folder than `1.1`. DuckDB has written a null as `NULL`.
 */
const MAY_BE_NO_TEXT = /^(-?\d+(\.(0|\d*[1-9]))?|\d{4}-\d\d-\d\d([ T][\d:.]+(Z|[-+][\d:]+)?)?|true|false|NULL)$/i;

/** Spark, Hive, pyarrow, Polars and DuckDB keep a partitioning column only in folder names, such as `year=2024/`. */
export function addPartitionColumns(part: Part, intake: Intake): void {
  for (const [, escapedName, escaped] of part.file.matchAll(/(?<=^|\/)([^/=]+)=([^/]*)(?=\/)/g)) {
    const [name, value] = [unescaped(escapedName), unescaped(escaped)];
    if (part.names.some((known) => headerKey(known) === headerKey(name))) continue;
    const position = intake.addColumn(part, name);
    if (escaped === NO_VALUE) continue;
    if (intake.options.literal || !MAY_BE_NO_TEXT.test(value)) part.types[position] = new Set(["string"]);
    const levels = Strings.from([value]);
    for (const { columns, length } of part.batches) {
      columns[position] = { length, load: () => ({ type: "string", values: new Int32Array(length), levels }) };
    }
  }
}

/** Spark escapes some ASCII characters, and the others every byte of UTF-8. A `+` or a lone `%` is itself. */
function unescaped(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll("%", ""), "hex");
    return isUtf8(bytes) ? bytes.toString() : run;
  });
}
