import { type Frame, vectorOf } from "../table/frame.ts";
import { jsonAt } from "../table/json.ts";
import { isNull, textAt, type Vector } from "../table/vector.ts";
import type { Outgoing } from "./stream.ts";

/** Each row as a JSON object without its nulls, keyed by the `id` column if there is one. */
export function jsonMessages(frame: Frame, id?: string): Outgoing[] {
  const writers = Object.keys(frame.columns).map((name) => memberWriter(name, vectorOf(frame, name)));
  const ids = id === undefined ? undefined : vectorOf(frame, id);
  return Array.from({ length: frame.numRows }, (_, row) => {
    const members: string[] = [];
    for (const write of writers) {
      const member = write(row);
      if (member !== undefined) members.push(member);
    }
    return { key: ids ? textAt(ids, row) : null, value: `{${members.join(",")}}` };
  });
}

function memberWriter(name: string, vector: Vector): (row: number) => string | undefined {
  const prefix = `${JSON.stringify(name)}:`;
  if (vector.type !== "string") return (row) => isNull(vector, row) ? undefined : prefix + jsonAt(vector, row);
  const members = new Array<string | undefined>(vector.levels.length);
  return (row) => {
    const code = vector.values[row];
    return code < 0 ? undefined : members[code] ??= prefix + JSON.stringify(vector.levels.at(code));
  };
}
