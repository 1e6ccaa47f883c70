import { UsageError } from "../../base/errors.ts";
import { settingsPath } from "../../base/places.ts";
import { countOf, formatSize, parseDuration, parseSize } from "../../base/text/units.ts";
import { collect } from "../../cache/collect.ts";
import { switchFlag, textFlag } from "../arguments.ts";
import type { Command, Invocation } from "../command.ts";
import { inert, print, printJson } from "../output.ts";

const DEFAULT_AGE = "30d";

export default {
  operands: [],
  flags: {
    "older-than": {
      takes: "age",
      description: `Remove what has not been used for this long (default: ${DEFAULT_AGE})`,
    },
    "max-size": { takes: "size", description: "Remove the least recently used until the cache fits" },
    shared: { description: "Clean the queue's store and the shared cache, and not this machine's cache" },
    store: { takes: "folder|gs://…", description: "With --shared: the queue's store, if the settings do not name it" },
    "dry-run": { description: "Say what would go, and remove nothing" },
  },
  examples: ["gc --dry-run", "gc --older-than 7d", "gc --max-size 20GB", "gc --shared"],
  async run(invocation) {
    const { flags, json, places } = invocation;
    if (switchFlag(flags, "shared")) return await cleanShared(invocation);
    if (flags.has("store")) throw new UsageError("--store names what --shared cleans, so it needs --shared too.");
    const size = textFlag(flags, "max-size");
    const age = textFlag(flags, "older-than") ?? (size === undefined ? DEFAULT_AGE : undefined);
    const dryRun = switchFlag(flags, "dry-run");
    const { removed, kept, removedDownloads } = collect(places.home, {
      olderThanMs: age === undefined ? undefined : parseAge(age),
      maxBytes: size === undefined ? undefined : parseSize(size),
      dryRun,
    });
    if (json) return printJson({ dryRun, removed, kept, removedDownloads });
    const amount = ({ files, bytes }: typeof kept): string => `${countOf(files, "file")} (${formatSize(bytes)})`;
    const verb = dryRun ? "Would remove" : "Removed";
    print(`${verb} ${amount(removed)}, leaving ${amount(kept)}.`);
    const { sources, bytes } = removedDownloads;
    if (sources > 0) print(`${verb} ${countOf(sources, "download")} (${formatSize(bytes)}).`);
  },
} satisfies Command;

async function cleanShared({ flags, json, places }: Invocation): Promise<void> {
  if (flags.has("max-size")) throw new UsageError("--shared goes by age alone. Use --older-than.");
  const { readSettings } = await import("../../schedule/settings.ts");
  const { readSharing } = await import("../../sharing/settings.ts");
  const { cleanedText, cleanUpsOf } = await import("../../sharing/clean.ts");
  const [age, dryRun] = [textFlag(flags, "older-than"), switchFlag(flags, "dry-run")];
  const ages = age === undefined
    ? readSettings(settingsPath(places)).retention
    : { store: parseAge(age), sharedCache: parseAge(age) };
  const cleanUps = cleanUpsOf(readSharing(places, { store: textFlag(flags, "store") }), ages, { dryRun });
  if (cleanUps.length === 0) {
    throw new UsageError(
      "There is nothing to clean: no store or shared cache is named, or it is read-only or kept forever. " +
        "Name one in quiver.json, or give --store.",
    );
  }
  const cleaned = [];
  for (const cleanUp of cleanUps) {
    cleaned.push(await cleanUp());
    if (!json) print(`${dryRun ? "Would remove" : "Removed"} ${inert(cleanedText(cleaned.at(-1)!))}`);
  }
  if (json) printJson({ dryRun, cleaned });
}

function parseAge(text: string): number {
  return parseDuration(text === "0" ? 0 : text);
}
