import { isAbsolute, relative, resolve, sep } from "node:path";
import { UsageError } from "../lib/base/errors.ts";
import { isPlainObject, preview } from "../lib/base/json.ts";
import type { ParamInfo } from "../lib/dag/params.ts";

/** Where the params of a request may point. */
export interface Reach {
  /** Relative paths count from here. */
  readonly project: string;
  /** Absolute folders, URL prefixes and `host:port` addresses. */
  readonly allowed: readonly string[];
}

const URL_START = /^[a-z][a-z\d+.-]*:\/\/|^(file|https?):/i;
// A time of day, alone or after a date, is no address.
const ADDRESS = /^(?!([\d-]+T)?\d+:)[\w.-]+:\d{1,5}$/;

export function isRemotePlace(text: string): boolean {
  return URL_START.test(text) || ADDRESS.test(text);
}

/**
 * Refuses a param that names a file outside the project, a hidden file or another machine: a run would copy it into
 * the store, where it can be downloaded. Which params are places is not known, so every text is read as one.
 */
export function checkReach(param: ParamInfo, given: unknown, reach: Reach): void {
  if (param.choices || (param.types.length > 0 && !param.types.some((type) => /string|object|array/.test(type)))) {
    return;
  }
  const stray = textsIn(given).find((text) => !isWithin(text, reach));
  if (stray === undefined) return;
  throw new UsageError(
    `${param.flag} cannot be ${
      preview(stray, 200)
    } here: the dashboard reaches only the project's folder, without its ` +
      "hidden files. Start serve with --allow <folder, URL or host:port>, or start this run from the command line.",
  );
}

/** Every text that a param's value could turn into: itself, the items of a list or of braces, the strings of JSON. */
function textsIn(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(textsIn);
  if (isPlainObject(value)) return Object.entries(value).flatMap(textsIn);
  if (typeof value !== "string") return [];
  const pieces = value.split(/[,{}]/).map((piece) => piece.trim());
  return [value, ...pieces, ...textsIn(jsonIn(value))];
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isWithin(text: string, { project, allowed }: Reach): boolean {
  if (ADDRESS.test(text)) return allowed.includes(text);
  if (URL_START.test(text)) return allowed.some((prefix) => isUnderUrl(text, prefix));
  if (/^~(\/|$)/.test(text)) return false;
  const folders = [project, ...allowed.filter(isAbsolute)];
  // In a glob, "[.]" and "\." are dots.
  return [text, text.replace(/[[\]\\]/g, "")].every((path) =>
    folders.some((folder) => relative(folder, resolve(project, path)).split(sep).every((name) => !name.startsWith(".")))
  );
}

function isUnderUrl(text: string, prefix: string): boolean {
  const [url, root] = [URL.parse(text), URL_START.test(prefix) ? URL.parse(prefix) : null];
  if (!url || !root || url.protocol !== root.protocol || url.host !== root.host) return false;
  return `${url.pathname}/`.startsWith(root.pathname.replace(/\/?$/, "/"));
}
