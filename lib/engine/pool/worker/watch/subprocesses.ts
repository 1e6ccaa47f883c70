import { note, within } from "../../../../cache/reads/notes.ts";
import { type Call, pathOf, wrap } from "./wrap.ts";

const MOST_WORDS = 200;

/** The audit log does not show a subprocess. Each is marked, and the files on its command line count as read. */
export function watchSubprocesses(): void {
  wrap(Deno, ["Command", "spawn", "spawnAndWait", "spawnAndWaitSync"], starting);
  const childProcess = process.getBuiltinModule("node:child_process");
  for (const name of ["exec", "execFile"] as const) {
    // `promisify` takes this in the function's place, and it calls the original.
    const custom = Symbol.for("nodejs.util.promisify.custom");
    const [original, promised] = [childProcess[name] as Call, { call: Reflect.get(childProcess[name], custom) }];
    wrap(promised, ["call"], starting);
    Reflect.set(
      childProcess,
      name,
      Object.assign((...args: unknown[]) => original(...args), { [custom]: promised.call }),
    );
  }
  wrap(childProcess, ["spawn", "spawnSync", "exec", "execSync", "execFile", "execFileSync", "fork"], starting);
}

function starting([program, ...rest]: unknown[], proceed: () => unknown): unknown {
  const options: { args?: unknown[]; cwd?: unknown } = Object(rest.find((one) => one && !Array.isArray(one)));
  const given = [program, ...rest.find(Array.isArray) ?? options.args ?? []].flatMap((one) => pathOf(one) ?? []);
  // An argument may be a line for a shell, or `--flag=file`.
  const words = given.flatMap((text) => text.split(/[\s"'=<>|;&()]+/)).filter(Boolean);
  note({ type: "unwatched", what: `a subprocess (${words[0]?.split("/").at(-1)})` });
  const folder = pathOf(options.cwd);
  for (const word of [...new Set([...given, ...words])].filter((word) => word.length < 1000).slice(0, MOST_WORDS)) {
    note({ type: "access", access: "named", path: folder && !word.startsWith("/") ? `${folder}/${word}` : word });
  }
  // Node's functions copy the whole environment for the child.
  return within({}, proceed);
}
