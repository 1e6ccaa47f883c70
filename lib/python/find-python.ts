import { dirname, join } from "node:path";
import { QuiverError } from "../base/errors.ts";
import { statIfPresent } from "../base/files.ts";
import { findPlaces } from "../base/places.ts";
import { findProgram } from "../base/process/programs.ts";

/** `$QUIVER_PYTHON`, or else the nearest virtual environment at or above the script, or else `python3`. */
export function findPython(script: string): string {
  const named = Deno.env.get("QUIVER_PYTHON");
  const environment = named ? undefined : environmentAbove(dirname(script));
  const found = findProgram(named || (environment ? join(environment, "bin/python") : "python3"), findPlaces().cwd);
  if (found) return found;
  throw new QuiverError(
    named
      ? `QUIVER_PYTHON names ${named}, which is not a program. Mend it: export QUIVER_PYTHON=$(command -v python3)`
      : environment
      ? `The virtual environment ${environment} has lost its Python. Mend it: python3 -m venv --upgrade ${environment}`
      : "This stage needs Python, and there is no python3 on the PATH. Install it (apt install python3-venv, or " +
        "brew install python), then run: python3 -m venv .venv && .venv/bin/pip install pyarrow",
  );
}

function environmentAbove(folder: string): string | undefined {
  const found = [".venv", "venv"].map((name) => join(folder, name))
    .find((candidate) => statIfPresent(join(candidate, "pyvenv.cfg")));
  return found ?? (dirname(folder) === folder ? undefined : environmentAbove(dirname(folder)));
}
