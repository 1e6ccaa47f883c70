import { QuiverError } from "../../base/errors.ts";
import { preview } from "../../base/json.ts";
import { copyFor, type GroupCopy } from "../../dag/wiring/mapped-group.ts";
import { type Output, outputsIn } from "../../dag/output.ts";
import type { MappedGroup } from "../../dag/wiring/step.ts";
import type { Secrets } from "../secrets.ts";
import type { FinishedOutputs } from "./finished-outputs.ts";
import { distinctLabels, labelOf } from "./item-labels.ts";

/** The group's steps for each item of its list, which must have finished. */
export function copiesOf(group: MappedGroup, finished: FinishedOutputs, secrets: Secrets): GroupCopy[] {
  const items = itemsOf(group.list, finished);
  return distinctLabels(items.map(labelOf), secrets).map((label, index) => copyFor(group, label, items[index]));
}

/** Values come as data, and tables and files as outputs. */
function itemsOf(list: unknown, finished: FinishedOutputs): unknown[] {
  const data = finished.fill(list);
  if (!Array.isArray(data)) throw new QuiverError(`It maps over ${preview(data)}, which is not a list.`);
  if (outputsIn(list).every(({ port }) => port.kind === "value")) return data;
  return Array.isArray(list) ? list : data.map((_, index) => (list as Output<unknown[]>).field(index));
}
