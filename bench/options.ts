import { resolve } from "node:path";
import { UsageError } from "../lib/base/errors.ts";
import { statIfPresent } from "../lib/base/files.ts";
import { findPlaces } from "../lib/base/places.ts";
import { didYouMean } from "../lib/base/text/suggest.ts";
import { formatCount, parseDuration } from "../lib/base/text/units.ts";
import { COMMON_FLAGS, listFlag, readArguments, switchFlag, textFlag, wholeNumberFlag } from "../lib/cli/arguments.ts";
import type { Flags } from "../lib/cli/command.ts";
import { columns } from "../lib/cli/output.ts";
import { CASES, type Listed } from "./cases.ts";
import type { Bench } from "./harness/bench.ts";
import { PEERS } from "./harness/peers.ts";

const PEER_NAMES = Object.keys(PEERS).map((name) => name.toLowerCase());

const FLAGS: Flags = {
  "rows": { takes: "N", description: "The size of the cases that count rows" },
  "stages": { takes: "N", description: "The size of the cases that count stages" },
  "source": { takes: "file", description: "Take tickets from this CSV file, in the city's layout, not synthetic ones" },
  "repeats": { takes: "N", description: "Runs of each contender. Default: 3" },
  "peer-repeats": { takes: "N", description: "Runs of each peer. Default: as --repeats" },
  "peer-limit": {
    takes: "duration",
    description: "Stop a peer's run after this long, and report a bound. Default: 1h",
  },
  "peers": { takes: "list", description: `Run only these of ${PEER_NAMES.join(", ")}; or none` },
  ...COMMON_FLAGS,
};

export interface Options {
  readonly cases: readonly string[];
  readonly sizes: Readonly<Record<Listed["unit"], number | undefined>>;
  readonly settings: Omit<Bench, "size" | "scratch">;
  readonly json: boolean;
  readonly help: boolean;
}

export function readOptions(args: readonly string[]): Options {
  const { operands, flags, fault } = readArguments(args, FLAGS);
  if (fault) throw new UsageError(fault());
  const peers = listFlag(flags, "peers").map((name) => name.toLowerCase());
  requireKnown("case", operands, Object.keys(CASES));
  requireKnown("peer", peers, [...PEER_NAMES, "none"]);
  const typed = textFlag(flags, "source");
  const source = typed && resolve(findPlaces().cwd, typed);
  if (source && !statIfPresent(source)?.isFile) {
    throw new UsageError(`--source takes a CSV file; ${source} is not one.`);
  }
  const repeats = wholeNumberFlag(flags, "repeats") ?? 3;
  return {
    cases: operands.length > 0 ? operands : Object.keys(CASES),
    sizes: { rows: wholeNumberFlag(flags, "rows", 2000), stages: wholeNumberFlag(flags, "stages") },
    settings: {
      source,
      repeats,
      peerRepeats: wholeNumberFlag(flags, "peer-repeats") ?? repeats,
      peerLimitMs: parseDuration(textFlag(flags, "peer-limit") ?? "1h"),
      peers: peers.length > 0 ? peers : PEER_NAMES,
    },
    json: switchFlag(flags, "json"),
    help: switchFlag(flags, "help"),
  };
}

export function helpText(): string {
  const cases = Object.entries(CASES).map(([name, { summary, size, unit }]) => [
    name,
    `${summary} (${formatCount(size)} ${unit})`,
  ]);
  const flags = Object.entries(FLAGS).map(([name, { takes, description }]) => [
    takes ? `--${name} <${takes}>` : `--${name}`,
    description,
  ]);
  return [
    "Times Quiver beside its peers, and prints Markdown tables. All cases at full size take hours.",
    "Usage:\n  deno task bench [case...] [flags]",
    `Cases:\n${columns(cases, "  ")}`,
    `Flags:\n${columns(flags, "  ")}`,
  ].join("\n\n");
}

function requireKnown(kind: string, names: readonly string[], known: readonly string[]): void {
  const stray = names.find((name) => !known.includes(name));
  if (stray === undefined) return;
  throw new UsageError(`There is no ${kind} "${stray}".${didYouMean(stray, known) || ` Use ${known.join(", ")}.`}`);
}
