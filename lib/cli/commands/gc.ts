import { countOf, formatSize, parseDuration, parseSize } from "../../base/units.ts";
import { collect } from "../../cache/collect.ts";
import { switchFlag, textFlag } from "../arguments.ts";
import type { Command } from "../command.ts";
import { print, printJson } from "../output.ts";

const DEFAULT_AGE = "30d";

export default {
  operands: [],
  flags: {
    "older-than": {
      takes: "age",
      description: `Remove what has not been used for this long (default: ${DEFAULT_AGE})`,
    },
    "max-size": { takes: "size", description: "Remove the least recently used until the cache fits" },
    "dry-run": { description: "Say what would go, and remove nothing" },
  },
  examples: ["gc --dry-run", "gc --older-than 7d", "gc --max-size 20GB"],
  run({ flags, json, places }) {
    const size = textFlag(flags, "max-size");
    const age = textFlag(flags, "older-than") ?? (size === undefined ? DEFAULT_AGE : undefined);
    const dryRun = switchFlag(flags, "dry-run");
    const { removed, kept, removedDownloads } = collect(places.home, {
      olderThanMs: age === undefined ? undefined : parseDuration(age === "0" ? 0 : age),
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
