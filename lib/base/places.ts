import { dirname, join, resolve } from "node:path";
import { messageOf, UsageError } from "./errors.ts";
import { statIfPresent } from "./files.ts";

/** The folders that a command works with. */
export interface Places {
  /** Where the user typed the command; relative paths count from here. */
  readonly cwd: string;
  /** Holds `workflows/` and `quiver.json`. */
  readonly project: string;
  /** Holds all state. */
  readonly home: string;
}

const PROJECT_MARKS = [".quiver", "quiver.json", "deno.json", "deno.jsonc", "package.json"];

/** `deno task` starts in the project's root, and names the user's folder in INIT_CWD. */
export function findPlaces(): Places {
  const cwd = Deno.env.get("INIT_CWD") || Deno.cwd();
  const project = projectAbove(Deno.cwd()) ?? Deno.cwd();
  const home = Deno.env.get("QUIVER_HOME");
  return { cwd, project, home: home ? resolve(cwd, home) : join(project, ".quiver") };
}

export function settingsPath({ project, cwd }: Places): string {
  const named = Deno.env.get("QUIVER_CONFIG");
  return named ? resolve(cwd, named) : join(project, "quiver.json");
}

/** The JSON parser quotes the text around a fault, which may be a password, so that part is left out. */
export function settingsError(path: string, cause: unknown): UsageError {
  const fault = messageOf(cause).replace(/, (\.\.\.)?".*"(\.\.\.)? is not valid JSON$/s, " in its JSON");
  return new UsageError(`Cannot use ${path}: ${fault}`, { cause });
}

export function projectAbove(folder: string): string | undefined {
  if (PROJECT_MARKS.some((mark) => statIfPresent(join(folder, mark)))) return folder;
  return dirname(folder) === folder ? undefined : projectAbove(dirname(folder));
}
