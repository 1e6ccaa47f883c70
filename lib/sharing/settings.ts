/** The settings by which a project reaches beyond its machine. Every run reads them, so they are read on their own. */
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { UsageError } from "../base/errors.ts";
import { statIfPresent } from "../base/files.ts";
import { type Places, settingsError, settingsPath } from "../base/places.ts";
import { describeIssues } from "../dag/wiring/check-inputs.ts";

/** As a variable or a flag, it sets aside what the settings name. */
const OFF = "off";

const place = z.string().regex(/^(gs:\/\/[a-z\d]|(?![a-z][a-z\d+.-]*:\/\/).)/i, "give a folder or gs://bucket/prefix");

/** Their part of `quiver.json`. */
export const SHARING_FIELDS = {
  queue: z.string().regex(/^rediss?:\/\/./, "give an address such as redis://127.0.0.1:6379").optional(),
  store: place.optional(),
  sharedCache: z.preprocess(
    (given) => typeof given === "string" ? { store: given } : given,
    z.strictObject({ store: place.optional(), readOnly: z.boolean().optional(), secrets: z.boolean().optional() }),
  ).optional(),
};

type InFile = z.output<z.ZodObject<typeof SHARING_FIELDS>>;

export interface SharedCacheSettings {
  /** An absolute folder, or `gs://…`. */
  readonly store: string;
  readonly readOnly: boolean;
  /** Whether results that depend on a secret are shared too. */
  readonly secrets: boolean;
}

/** It is plain JSON, and `queue` may hold a password. */
export interface Sharing {
  readonly queue?: string;
  /** The queue's store. */
  readonly store?: string;
  readonly cache?: SharedCacheSettings;
}

/** What flags gave. */
export type Given = Partial<Record<"queue" | "store", string>>;

/** Flags go before variables, and those before the file. */
export function readSharing(places: Places, given: Given = {}): Sharing {
  return overlaid(readFile(settingsPath(places)), places, given);
}

const lastGood = new Map<string, InFile>();

/** For a server, where settings that cannot be read leave the last good ones in force. */
export function sharingInForce(places: Places): Sharing {
  const path = settingsPath(places);
  try {
    lastGood.set(path, readFile(path, lastGood.has(path)));
  } catch (error) {
    if (!lastGood.has(path)) throw error;
  }
  return overlaid(lastGood.get(path)!, places, {});
}

function overlaid(file: InFile, places: Places, given: Given): Sharing {
  const unlessOff = (text?: string): string | undefined => text === OFF ? undefined : text || undefined;
  const placeOf = (flag: string | undefined, variable: string, inFile?: string): string | undefined => {
    const typed = flag ?? Deno.env.get(variable);
    const [text, from] = typed ? [unlessOff(typed), places.cwd] : [inFile, dirname(settingsPath(places))];
    return text === undefined || text.includes("://") ? text : resolve(from, text);
  };
  const { store, readOnly = false, secrets = false } = file.sharedCache ?? {};
  const cache = placeOf(undefined, "QUIVER_SHARED_CACHE", store);
  return {
    queue: unlessOff(given.queue || Deno.env.get("QUIVER_QUEUE") || file.queue),
    store: placeOf(given.store, "QUIVER_STORE", file.store),
    cache: cache === undefined ? undefined : { store: cache, readOnly: readOnlyVariable() ?? readOnly, secrets },
  };
}

function readOnlyVariable(): boolean | undefined {
  const text = Deno.env.get("QUIVER_SHARED_CACHE_READ_ONLY");
  if (!text) return undefined;
  if (/^(1|true|0|false)$/.test(text)) return text === "1" || text === "true";
  throw new UsageError(`QUIVER_SHARED_CACHE_READ_ONLY takes 1 or 0, not "${text}".`);
}

/** Unless `isStrict`, a file that does not mention these settings is not parsed, so that a fault in it stops no run. */
function readFile(path: string, isStrict = false): InFile {
  try {
    const text = statIfPresent(path)?.isFile ? Deno.readTextFileSync(path).trim() : "";
    if (!isStrict && !/"(queue|store|sharedCache)"\s*:/.test(text)) return {};
    const parsed = z.object(SHARING_FIELDS).safeParse(JSON.parse(text || "{}"));
    if (!parsed.success) throw new Error(describeIssues(parsed.error));
    return parsed.data;
  } catch (cause) {
    throw settingsError(path, cause);
  }
}
