/** Compiles the AssemblyScript in `wasm` to the modules that `lib` imports. They are committed, so users build nothing. */
import { globSync } from "node:fs";
import { dirname, join } from "node:path";
import { sha256 } from "../lib/base/hash.ts";
import { QUIVER_ROOT } from "../lib/base/installation.ts";

/** Each entry file, and the module made of it. */
export const PROGRAMS: Readonly<Record<string, string>> = {
  "wasm/trees/mod.ts": "lib/ml/trees/kernel.wasm.ts",
  "wasm/read/mod.ts": "lib/read/kernel.wasm.ts",
  "wasm/table/mod.ts": "lib/table/kernel.wasm.ts",
  "wasm/repeats/mod.ts": "lib/table/repeats/kernel.wasm.ts",
  "wasm/messages/mod.ts": "lib/stream/decode/kernel.wasm.ts",
};

/** The one folder that entries import from besides their own, and those that do. */
const SHARED = { folder: "wasm/texts", entries: ["wasm/read/mod.ts", "wasm/table/mod.ts", "wasm/messages/mod.ts"] };

/** Not in package.json, or every fresh clone would download it. */
const COMPILER = "npm:assemblyscript@0.28.20/asc";
const FLAGS = [
  ...["-O3", "--noAssert", "--runtime", "minimal", "--use", "abort=", "--enable", "simd,threads"],
  ...["--importMemory", "--noExportMemory", "--sharedMemory", "--initialMemory", "16", "--maximumMemory", "65536"],
];

/** From the project's root. */
function sourcesOf(entry: string): string[] {
  const folders = [dirname(entry), ...SHARED.entries.includes(entry) ? [SHARED.folder] : []];
  return folders.flatMap((folder) => globSync(join(folder, "**/*.ts"), { cwd: QUIVER_ROOT }).sort());
}

function textOf(source: string): string {
  return Deno.readTextFileSync(join(QUIVER_ROOT, source));
}

/** The first line of a compiled module, which changes with all that it is made from. */
export function headingOf(entry: string): string {
  const hash = sha256(JSON.stringify([COMPILER, FLAGS, sourcesOf(entry).map(textOf)]));
  return `// Made from ${entry} by \`deno task wasm\`. Sources: ${hash.slice(0, 16)}`;
}

async function compile(entry: string, module: string): Promise<void> {
  const cwd = Deno.makeTempDirSync();
  for (const source of sourcesOf(entry)) {
    Deno.mkdirSync(join(cwd, dirname(source)), { recursive: true });
    // The formatter would delete a function's decorator, so the sources have it as a comment.
    Deno.writeTextFileSync(join(cwd, source), textOf(source).replace(/^\/\/ @inline$/gm, "@inline"));
  }
  const args = ["run", "-A", "-q", "--no-config", COMPILER, entry, "-o", "out.wasm", ...FLAGS];
  const { success } = await new Deno.Command(Deno.execPath(), { args, cwd }).spawn().status;
  const code = success && Deno.readFileSync(join(cwd, "out.wasm")).toBase64();
  Deno.removeSync(cwd, { recursive: true });
  if (!code) Deno.exit(1);
  Deno.writeTextFileSync(join(QUIVER_ROOT, module), `${headingOf(entry)}\nexport const CODE: string =\n  "${code}";\n`);
}

if (import.meta.main) {
  for (const [entry, module] of Object.entries(PROGRAMS)) {
    if (entry.includes(Deno.args[0] ?? "")) await compile(entry, module);
  }
}
