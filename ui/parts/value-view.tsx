import { isPlainObject } from "../../lib/base/json.ts";
import { formatCount } from "../../lib/base/text/units.ts";
import type { Html } from "../html.ts";
import { DataTable, valueText } from "./data-table.tsx";

const MOST_ENTRIES = 50;
const MOST_COLUMNS = 20;
const DEEPEST = 2;

/** Any JSON value: an object as named values, a list of objects as a table. A large one is cut short. */
export function ValueView(
  { value, label, depth = 0 }: { readonly value: unknown; readonly label: string; readonly depth?: number },
): Html {
  if (depth > DEEPEST) return <>{valueText(value)}</>;
  if (Array.isArray(value) && value.length > 0 && value.every(isPlainObject)) {
    const shown = value.slice(0, MOST_ENTRIES);
    const columns = [...new Set(shown.flatMap(Object.keys))].slice(0, MOST_COLUMNS);
    return (
      <>
        <DataTable label={label} columns={columns} rows={shown.map((item) => columns.map((name) => item[name]))} />
        <More count={value.length} />
      </>
    );
  }
  if (!isPlainObject(value)) return <>{valueText(value)}</>;
  const entries = Object.entries(value);
  if (entries.length === 0) return <span class="muted">none</span>;
  return (
    <>
      <dl class={depth === 0 ? "facts" : "pairs"}>
        {entries.slice(0, MOST_ENTRIES).map(([name, item]) => (
          <div>
            <dt>{name}</dt>
            <dd>
              <ValueView value={item} label={name} depth={depth + 1} />
            </dd>
          </div>
        ))}
      </dl>
      <More count={entries.length} />
    </>
  );
}

function More({ count }: { readonly count: number }): Html | null {
  return count > MOST_ENTRIES ? <p class="hint">and {formatCount(count - MOST_ENTRIES)} more</p> : null;
}
