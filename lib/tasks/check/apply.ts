import { messageOf, QuiverError } from "../../base/errors.ts";
import { listNames } from "../../base/text/suggest.ts";
import { countOf, formatCount, formatDuration, formatPercent, parseDuration } from "../../base/text/units.ts";
import { plainTypeOf } from "../../table/frame.ts";
import type { Table } from "../../table/table.ts";
import { DAY_MS } from "../../table/vector.ts";
import { failingRows, nullRows } from "./failing-rows.ts";
import type { FailingRows, Outcome, Rule } from "./rules.ts";
import { repeatedRows } from "./unique.ts";

/** Applies a rule whose columns the table has. `now` is the moment against which freshness is measured. */
export function applyRule(rule: Exclude<Rule, { kind: "change" }>, rows: Table, now: number): Outcome {
  const counted = (failing: FailingRows, allowed: number, fault: string): Outcome => {
    const share = failing.count / Math.max(rows.numRows, 1);
    const limit = allowed > 0 ? ` (${formatPercent(share)}, and ${formatPercent(allowed)} may)` : "";
    const text = `${formatCount(failing.count)} of ${countOf(rows.numRows, "row")} ${fault}${limit}`;
    return { passed: share <= allowed, text, failing };
  };
  switch (rule.kind) {
    case "rows": {
      const { min = 0, max = Infinity } = rule;
      const fault = rows.numRows < min
        ? `, fewer than ${formatCount(min)}`
        : rows.numRows > max
        ? `, more than ${formatCount(max)}`
        : "";
      return { passed: fault === "", text: countOf(rows.numRows, "row") + fault };
    }
    case "nulls":
      return counted(nullRows(rows, rule.column), rule.max, "had no value");
    case "unique":
      return counted(repeatedRows(rows, rule.columns), rule.tolerate, "repeated an earlier one");
    case "range": {
      const ends = [["below", rule.min], ["above", rule.max]].filter(([, end]) => end !== undefined)
        .map(([side, end]) => `${side} ${end instanceof Date ? end.toISOString() : end}`);
      const fault = `lay ${ends.join(" or ")}${rows.columns[rule.column] === "string" ? ", or held other text" : ""}`;
      return counted(outOfRange(rule, rows), rule.tolerate, fault);
    }
    case "allowed":
      return counted(notAllowed(rule, rows), rule.tolerate, `held none of ${listNames(rule.values.map(String), 8)}`);
    case "predicate":
      return counted(refused(rule, rows), rule.tolerate, "failed the test");
    case "fresh":
      return freshness(rule, rows, now);
  }
}

function outOfRange({ column, min = -Infinity, max = Infinity }: Rule<"range">, rows: Table): FailingRows {
  const [least, limit] = [min, max].map((end) => typeof end === "string" ? Date.parse(end) : Number(end));
  // A last day lasts until its end.
  const most = typeof max === "string" && !max.includes("T") ? limit + DAY_MS - 1 : limit;
  return failingRows(rows, (batch) => {
    if (rows.columns[column] !== "string") {
      const values = batch.numbers(column);
      return (row) => values[row] < least || values[row] > most;
    }
    // One stray word makes a column of numbers or dates text. The rows with such words are the ones to show.
    const { codes, levels } = batch.categories(column);
    const read = typeof min === "number" && typeof max === "number" ? numberOf : timeOf;
    return (row) => {
      if (codes[row] < 0) return false;
      const value = read(levels[codes[row]].trim());
      return !(value >= least && value <= most);
    };
  });
}

function numberOf(text: string): number {
  return text === "" ? NaN : Number(text);
}

/** Only ISO text, since `Date.parse` finds a date in almost anything. Without a zone it is UTC, as in a table. */
function timeOf(text: string): number {
  const [, day, time = "00:00", zone = "Z"] = /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ??
    [];
  return day ? Date.parse(`${day}T${time}${zone}`) : NaN;
}

function notAllowed({ column, values }: Rule<"allowed">, rows: Table): FailingRows {
  const allowed = new Set(values.map(String));
  return failingRows(rows, (batch) => {
    const { codes, levels } = batch.categories(column);
    return (row) => codes[row] >= 0 && !allowed.has(levels[codes[row]]);
  });
}

function refused({ name, columns, test }: Rule<"predicate">, rows: Table): FailingRows {
  return failingRows(rows, (batch, start) => {
    const objects = (columns ? batch.select(columns) : batch).rows();
    return (row) => {
      try {
        const answer: unknown = test(objects[row]);
        if (typeof answer === "boolean") return !answer;
        throw new TypeError(`it must return true or false, not ${answer instanceof Promise ? "a promise" : answer}`);
      } catch (cause) {
        throw new QuiverError(`The test of "${name}" broke on row ${start + row + 1}: ${messageOf(cause)}`, { cause });
      }
    };
  });
}

function freshness({ column, within }: Rule<"fresh">, rows: Table, now: number): Outcome {
  const type = plainTypeOf(rows, column);
  if (type !== "date" && type !== "timestamp") {
    return { passed: false, text: `the column holds ${rows.columns[column]}, not times` };
  }
  let [newest, at, start] = [-Infinity, 0, 0];
  for (const batch of rows.batches()) {
    // One mistyped year must not keep a table fresh for ever. A day's grace covers every time zone.
    batch.numbers(column).forEach((time, row) => {
      if (time > newest && time <= now + DAY_MS) [newest, at] = [time, start + row];
    });
    start += batch.numRows;
  }
  if (newest === -Infinity) return { passed: false, text: "no row has a time that has come" };
  const age = Math.max(0, now - newest - (type === "date" ? DAY_MS : 0));
  const passed = age <= parseDuration(within);
  const old = age < 2 * DAY_MS ? formatDuration(age) : countOf(Math.floor(age / DAY_MS), "day");
  const time = new Date(newest).toISOString().slice(0, type === "date" ? 10 : 19);
  const text = `the newest row, of ${time}, is ${old} old${passed ? "" : `, and the limit is ${within}`}`;
  return { passed, text, failing: passed ? undefined : { count: 1, sample: [at] } };
}
