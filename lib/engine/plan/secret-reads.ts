/** A path that a task reads may hold a secret, and the cache must be able to check the path without storing that. */
import type { ReadChecker } from "../../cache/reads/check.ts";
import type { Read, Reads } from "../../cache/reads/reads.ts";
import { stateOfVariable } from "../../cache/reads/variables.ts";
import { namesInPlaceholders, type Secrets, unmask } from "../secrets.ts";

const TEXT_FIELDS = ["path", "argument", "label"];

/** With placeholders for secrets. Each one used becomes a read too, since with another value it names another path. */
export function withoutSecrets(reads: Reads, secrets: Secrets): Reads {
  const names = new Set<string>();
  const masked: Reads = JSON.parse(JSON.stringify(reads), (field, data) => {
    if (field === "unwatched") return secrets.maskDeep(data);
    if (!TEXT_FIELDS.includes(field)) return data;
    const text = secrets.maskParams(data, "kept");
    const used = namesInPlaceholders(text);
    for (const name of used) names.add(name);
    return used.length > 0 ? text : data;
  });
  for (const read of reads.checked) if (read.kind === "variable") names.delete(read.name);
  const variables = [...names].map((name): Read => (
    { kind: "variable", name, state: stateOfVariable(name, Deno.env.get(name)) }
  ));
  return { ...masked, checked: [...variables, ...masked.checked] };
}

/** `checker.changes`, for reads that were stored. */
export function changesInStored(
  checker: ReadChecker,
  ...[reads, ...rest]: Parameters<ReadChecker["changes"]>
): Promise<string[]> {
  const named = { checked: reads.checked, sources: reads.sources };
  try {
    const isMasked = namesInPlaceholders(JSON.stringify(named)).length > 0;
    return checker.changes(isMasked ? { ...reads, ...unmask(named) } : reads, ...rest);
  } catch {
    return Promise.resolve(["a secret in a path that it read has changed"]);
  }
}
