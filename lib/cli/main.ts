import { Console } from "node:console";
import { stderr } from "node:process";
import { explain, QuiverError, UsageError } from "../base/errors.ts";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import { findPlaces } from "../base/places.ts";
import { didYouMean } from "../base/text/suggest.ts";
import { VERSION } from "../base/version.ts";
import { checkArguments, COMMON_FLAGS, readArguments, switchFlag, textFlag } from "./arguments.ts";
import { COMMANDS, loadCommand } from "./commands.ts";
import { commandHelp, overviewHelp } from "./help.ts";
import { dieWithLauncher } from "./launcher.ts";
import { inert, paint, print, printJson, tell } from "./output.ts";

/** A literal would make every command resolve it. */
const ZOD = "zod";

async function dispatch([name = "help", ...args]: readonly string[]): Promise<number | void> {
  if (["--version", "-V", "version"].includes(name)) return print(`quiver ${VERSION}`);
  if (["--help", "-h", "help"].includes(name)) {
    return args[0] ? await dispatch([...args, "--help"]) : print(overviewHelp());
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    const hint = didYouMean(name, Object.keys(COMMANDS)) || " Add --help to see the commands.";
    throw new UsageError(`There is no command "${name}".${hint}`);
  }
  const places = findPlaces();
  Deno.chdir(places.cwd);
  // Processes started from here must agree on the home, whatever their folder.
  Deno.env.set("QUIVER_HOME", places.home);
  if (name === "run" || name === "rerun") await startWorkerEarly(args, places.cwd);
  const command = await loadCommand(name);
  const given = readArguments(args, { ...command.flags, ...COMMON_FLAGS });
  if (!command.takesParams) {
    if (given.flags.has("help")) return print(commandHelp(name, command));
    checkArguments(name, command, given);
  }
  return await command.run({ ...given, json: switchFlag(given.flags, "json"), places, args });
}

/** A worker takes about as long to start as the runner, so the two start side by side. */
async function startWorkerEarly(args: readonly string[], cwd: string): Promise<void> {
  const { flags } = readArguments(args, { ...COMMON_FLAGS, jobs: { takes: "N", description: "" } });
  const cores = Number(textFlag(flags, "jobs") ?? navigator.hardwareConcurrency);
  if (flags.has("help") || !(cores >= 1)) return;
  const { startSpareWorker } = await importLate<typeof import("../engine/pool/worker-child.ts")>(
    modulePath("lib/engine/pool/worker-child"),
  );
  startSpareWorker({ cores, cwd });
  // Deno checks all installed packages for each module of a late import that names a package which is new to it.
  await import(ZOD);
}

function fail(error: unknown): number {
  const message = explain(error);
  tell(`${paint("red", "error:")} ${inert(message)}`);
  if (!(error instanceof QuiverError)) {
    if (Deno.env.get("QUIVER_DEBUG")) console.error(error);
    else tell("Set QUIVER_DEBUG=1 to see where this happened.");
  }
  if (Deno.args.includes("--json")) printJson({ error: message });
  return error instanceof UsageError ? 2 : 1;
}

// What a workflow file prints while it loads must not spoil the document on stdout.
let toStderr: InstanceType<typeof Console> | undefined;
for (
  const method of ["log", "info", "debug", "table", "dir", "group", "count", "time", "timeLog", "timeEnd"] as const
) {
  console[method] = (...parts: [never]) => (toStderr ??= new Console(stderr))[method](...parts);
}

dieWithLauncher();

// Exiting outright, since a workflow file may have left a timer or a socket open.
Deno.exit(await dispatch(Deno.args).catch(fail) ?? 0);
