import { isPlainObject, preview } from "../../lib/base/json.ts";
import { formatNumber, shorten } from "../format.ts";
import type { Child, Html } from "../html.ts";

const LONGEST_TEXT = 1000;
const LONGEST_LIST = 240;
const LONGEST_UNWRAPPED = 48;

interface DataTableProps {
  readonly label: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
}

/** JSON values in a table, with numbers aligned right. */
export function DataTable({ label, columns, rows }: DataTableProps): Html {
  const classes = columns.map((_, column) => classOf(rows.map((row) => row[column])));
  return (
    <Scroller label={label} short>
      <table>
        <thead>
          <tr>{columns.map((name, column) => <th scope="col" class={classes[column]}>{name}</th>)}</tr>
        </thead>
        <tbody>
          {rows.map((row) => <tr>{row.map((cell, column) => <td class={classes[column]}>{valueText(cell)}</td>)}</tr>)}
        </tbody>
      </table>
    </Scroller>
  );
}

function classOf(cells: readonly unknown[]): string | undefined {
  if (cells.some((cell) => typeof cell === "number")) return "number";
  return cells.some((cell) => valueText(cell).length > LONGEST_UNWRAPPED) ? "wraps" : undefined;
}

/** A box that scrolls, by keyboard too. A `short` one scrolls down as well as across. */
export function Scroller(
  { label, short, children }: { readonly label: string; readonly short?: boolean; readonly children: Child },
): Html {
  return (
    <div class={short ? "scroller short" : "scroller"} role="region" aria-label={label} tabindex={0}>{children}</div>
  );
}

/** A JSON value on one line. */
export function valueText(value: unknown): string {
  if (value === null || value === undefined) return "–";
  if (typeof value === "number") return formatNumber(value);
  if (Array.isArray(value) && value.every((item) => typeof item !== "object")) {
    return shorten(value.slice(0, LONGEST_LIST).map(valueText).join(", "), LONGEST_LIST) || "none";
  }
  return Array.isArray(value) || isPlainObject(value)
    ? preview(value, LONGEST_UNWRAPPED)
    : shorten(String(value), LONGEST_TEXT);
}
