import { preview } from "../base/json.ts";
import type { InputMark, Manifest } from "./manifest.ts";

/** A stage's manifest, with the params of its run. */
export interface Circumstances {
  readonly manifest: Manifest;
  readonly params: Readonly<Record<string, unknown>>;
}

const MOST_NAMED = 3;

/** Says by name what differs. An input that `now` lacks counts as not known yet, unless `complete`. */
export function describeChanges(before: Circumstances, now: Circumstances, complete = true): string[] {
  const inputs = complete ? namesIn(before.manifest.inputs, now.manifest.inputs) : Object.keys(now.manifest.inputs);
  return [
    ...new Set([
      ...inputs.flatMap((name) => inputChanges(name, before, now)),
      ...codeChanges(before, now),
      ...differing(before.manifest.env, now.manifest.env).map((name) => `environment variable ${name} changed`),
    ]),
  ];
}

export function joinReasons(reasons: readonly string[]): string {
  const more = reasons.length - MOST_NAMED;
  return reasons.slice(0, MOST_NAMED).join("; ") + (more > 0 ? `; and ${more} more` : "");
}

function codeChanges(before: Circumstances, now: Circumstances): string[] {
  const [old, current] = [before.manifest.code, now.manifest.code];
  if (old.hash === current.hash) return [];
  const labels = differing(old.parts, current.parts);
  const edited = labels.filter((label) => label in old.parts && label in current.parts);
  const captured = edited.filter((label) => label.startsWith("captured"));
  const params = captured.length === 0 ? [] : changedParams(before, now);
  const named = params.filter((name) => captured.some((label) => label.includes(name)));
  return [
    ...(named.length > 0 ? named : params).map((name) => paramChange(name, before, now)),
    ...edited.map((label) => `${label} changed`),
    ...labels.filter((label) => !edited.includes(label))
      .map((label) => `${label} is ${label in current.parts ? "now" : "no longer"} used`),
  ];
}

function inputChanges(name: string, before: Circumstances, now: Circumstances): string[] {
  const old: InputMark | undefined = before.manifest.inputs[name];
  const current: InputMark | undefined = now.manifest.inputs[name];
  if (old?.hash === current?.hash) return [];
  if (current?.kind === "edge") return [`input \`${name}\` from ${current.from} changed`];
  if (current?.kind === "source" && old?.kind === "source") {
    const files = differing(old.files, current.files).map((file) =>
      `input file ${file} ${!(file in old.files) ? "was added" : file in current.files ? "changed" : "was removed"}`
    );
    return files.length > 0 ? files : ["input files changed"];
  }
  const [was, is] = [old, current].map((mark) =>
    mark?.kind === "plain" && mark.json ? JSON.parse(mark.json) : undefined
  );
  const changed = changedParams(before, now);
  const byValue = changed.filter((param) => holds(was, before.params[param]) && holds(is, now.params[param]));
  const byName = changed.filter((param) => param === name || (byValue.includes(param) && hasField([was, is], param)));
  const causes = byName.length > 0 ? byName : byValue;
  if (causes.length > 0) return causes.map((param) => paramChange(param, before, now));
  if (!old || !current) return [`input \`${name}\` was ${old ? "removed" : "added"}`];
  const shown = was !== undefined && is !== undefined && preview(was) !== preview(is) &&
    [was, is].every((value) => !preview(value).endsWith("…"));
  const change = `input \`${name}\` ${shown ? `${preview(was)} → ${preview(is)}` : "changed"}`;
  // The input was computed from params in some way that cannot be traced; the likely ones help.
  return [...changed.map((param) => paramChange(param, before, now)), change];
}

/** Whether a param's value appears in an input. */
function holds(input: unknown, param: unknown): boolean {
  if (param === undefined || JSON.stringify(input) === JSON.stringify(param)) return true;
  return typeof input === "object" && input !== null && Object.values(input).some((part) => holds(part, param));
}

function hasField(input: unknown, name: string): boolean {
  if (typeof input !== "object" || input === null) return false;
  return Object.hasOwn(input, name) || Object.values(input).some((part) => hasField(part, name));
}

function changedParams(before: Circumstances, now: Circumstances): string[] {
  return differing(before.params, now.params);
}

function paramChange(name: string, before: Circumstances, now: Circumstances): string {
  const [was, is] = [before, now].map(({ params }) => params[name] === undefined ? "unset" : preview(params[name]));
  return `param \`${name}\` ${was === is ? "changed" : `${was} → ${is}`}`;
}

function namesIn(before: object, now: object): string[] {
  return [...new Set([...Object.keys(now), ...Object.keys(before)])];
}

function differing(before: Readonly<Record<string, unknown>>, now: Readonly<Record<string, unknown>>): string[] {
  return namesIn(before, now).filter((name) => JSON.stringify(before[name]) !== JSON.stringify(now[name]));
}
