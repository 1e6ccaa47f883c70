import { basename, dirname, join, relative } from "node:path";
import { QuiverError } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { preview } from "../../base/json.ts";
import { listSourceFiles } from "../../base/source-files.ts";
import type { InputMark } from "../../cache/manifest.ts";
import type { Objects } from "../../cache/objects.ts";
import type { SourceSnapshot } from "../../cache/source-snapshot.ts";
import type { Stored } from "../../cache/stored.ts";
import { isOnDisk, Output, outputsIn } from "../../dag/output.ts";
import { type InputPort, withoutOptional } from "../../dag/ports.ts";
import type { JobInput } from "../executor.ts";
import type { FinishedOutput, FinishedOutputs } from "./finished-outputs.ts";
import { labelOf } from "./item-labels.ts";
import type { Secrets } from "../secrets.ts";

/** An input as the worker takes it and as the key sees it. */
export interface Resolved {
  readonly input: JobInput;
  readonly mark: InputMark;
}

/** One item of a mapped stage's list. */
export interface Item extends Resolved {
  /** A file's name, or a short value or its id. */
  readonly label?: string;
  /** Why its source cannot be had. */
  readonly fault?: QuiverError;
}

export interface InputSetting {
  readonly finishedOutputs: FinishedOutputs;
  readonly objects: Objects;
  readonly secrets: Secrets;
  snapshot(source: string): Promise<SourceSnapshot>;
}

// Beyond these, a change is still noticed but not described in detail.
const LONGEST_DESCRIBED_JSON = 2000;
const MOST_DESCRIBED_FILES = 2000;

/** Undefined for an input that was left out. */
export async function resolveInput(
  declared: InputPort,
  wired: unknown,
  setting: InputSetting,
): Promise<Resolved | undefined> {
  if (wired === undefined) return undefined;
  const { kind } = withoutOptional(declared);
  const whole = wired instanceof Output && wired.fields.length === 0 && !wired.isOutcome;
  if (kind === "source" && !isOnDisk(wired)) {
    const source = setting.finishedOutputs.fill(wired);
    return source == null && declared.kind === "optional" ? undefined : await fromSource(source, setting);
  }
  if (kind === "value" && !whole) return fromData(setting.finishedOutputs.fill(wired), producersText(wired), setting);
  return fromFinished(productOf(wired, setting), producersText(wired), setting);
}

export async function resolveItems(port: InputPort, wired: unknown, setting: InputSetting): Promise<Item[]> {
  const { kind } = withoutOptional(port);
  const from = producersText(wired);
  if ((kind !== "value" && kind !== "source") || [wired].flat().some(isOnDisk)) {
    return (productOf(wired, setting) as Stored[])
      .map((stored) => ({ ...fromFinished(stored, from, setting), label: labelOf(stored.name) }));
  }
  const data = setting.finishedOutputs.fill(wired);
  if (kind === "source") return await sourceItems(data, setting);
  if (!Array.isArray(data)) throw new QuiverError(`It maps over ${preview(data)}, which is not a list.`);
  return data.map((item) => ({ ...fromData(item, from, setting)!, label: labelOf(item) }));
}

async function sourceItems(data: unknown, setting: InputSetting): Promise<Item[]> {
  const items: Item[] = [];
  if (Array.isArray(data)) {
    for (const source of data) {
      const resolved = await fromSource(source, setting).catch((fault) => {
        if (!(fault instanceof QuiverError)) throw fault;
        return { ...fromData({ unavailable: source }, "", setting)!, fault };
      });
      items.push({ ...inFolder(resolved, foldersOf(String(source))), label: basename(String(source)) });
    }
    return items;
  }
  const { path, root } = await setting.snapshot(asSource(data));
  for (const name of listSourceFiles(path).map((file) => relative(root, file))) {
    items.push({ ...inFolder(await fromSource(join(root, name), setting), dirname(name)), label: name });
  }
  return items;
}

/** Equal files in different folders are different items: a task may well take the year or the shop from the path. */
function inFolder<Given extends Resolved>(item: Given, folder: string): Given {
  return folder === "." ? item : { ...item, mark: { ...item.mark, hash: sha256(`${item.mark.hash} ${folder}`) } };
}

/** Without the working folder, so that the project can move, and without a URL's query. */
function foldersOf(source: string): string {
  return dirname(source.startsWith("/") ? relative(Deno.cwd(), source) : source.replace(/(?<=:\/\/.*)\?.*/, ""));
}

function producersText(wired: unknown): string {
  const stages = [...new Set(outputsIn(wired).map(({ stage }) => stage))];
  return stages.length > 3 ? `${stages.length} stages` : stages.join(", ");
}

function productOf(wired: unknown, { finishedOutputs }: InputSetting): FinishedOutput {
  return wired instanceof Output
    ? finishedOutputs.of(wired)
    : (wired as Output[]).map((one) => finishedOutputs.of(one) as Stored);
}

function fromFinished(finished: FinishedOutput, from: string, { objects }: InputSetting): Resolved {
  const locate = (stored: Stored): JobInput => {
    const json = objects.waitingJson(stored);
    return json === undefined ? { ...stored, path: objects.path(stored) } : { kind: "json", json };
  };
  // A task sees a file's name, and can tell a folder from its archive.
  const hashOf = ({ kind, hash, name }: Stored): string =>
    kind === "file" || kind === "folder" ? sha256(JSON.stringify([kind, hash, name])) : hash;
  if (!Array.isArray(finished)) {
    return { input: locate(finished), mark: { kind: "edge", hash: hashOf(finished), from } };
  }
  const hash = sha256(`list ${finished.map(hashOf).join()}`);
  return { input: { kind: "list", items: finished.map(locate) }, mark: { kind: "edge", hash, from } };
}

function fromData(data: unknown, from: string, { secrets }: InputSetting): Resolved | undefined {
  if (data === undefined) return undefined;
  const json = JSON.stringify(data);
  const hash = sha256(json);
  if (from) return { input: { kind: "json", json }, mark: { kind: "edge", hash, from } };
  const described = json.length <= LONGEST_DESCRIBED_JSON ? JSON.stringify(secrets.maskDeep(data)) : undefined;
  return { input: { kind: "json", json }, mark: { kind: "plain", hash, json: described } };
}

async function fromSource(source: unknown, setting: InputSetting): Promise<Resolved> {
  const snapshot = await setting.snapshot(asSource(source));
  const files = Object.keys(snapshot.files).length <= MOST_DESCRIBED_FILES ? snapshot.files : {};
  return { input: { kind: "source", ...snapshot }, mark: { kind: "source", hash: snapshot.hash, files } };
}

function asSource(source: unknown): string {
  if (typeof source === "string" && source !== "") return source;
  throw new QuiverError(`A source must be a path or URL, not ${preview(source)}.`);
}
