import { delimiter, resolve } from "node:path";

/** The executable file that a name or path stands for, as a shell would find it. */
export function findProgram(name: string, cwd: string): string | undefined {
  const folders = name.includes("/") ? [""] : (Deno.env.get("PATH") ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(cwd, folder, name)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    const { isFile, mode } = Deno.statSync(path);
    return isFile && ((mode ?? 0) & 0o111) !== 0;
  } catch {
    // PATH may name a folder that this user cannot enter.
    return false;
  }
}

/** How a process ended, to follow its name in a sentence. */
export function describeExit({ code, signal }: Deno.CommandStatus): string {
  if (signal === "SIGKILL") return "was killed (SIGKILL), most often for running out of memory";
  return signal ? `was ended by ${signal}` : `exited with status ${code}`;
}

/** Keeps the common numerical libraries of a subprocess to `threads`, unless the user has set their limits. */
export function threadLimits(threads: number): Record<string, string> {
  const names = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "LOKY_MAX_CPU_COUNT"];
  const limits = names.map((name) => [name, Deno.env.get(name) ?? String(threads)]);
  return { ...Object.fromEntries(limits), POLARS_MAX_THREADS: String(threads) };
}
