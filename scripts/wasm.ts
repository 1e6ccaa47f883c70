/** Compiles the AssemblyScript in `wasm` to the modules that `lib` imports. They are committed, so users build nothing. */
import { cpSync, globSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { sha256 } from "../lib/base/hash.ts";
import { QUIVER_ROOT } from "../lib/base/installation.ts";

/** Each entry file, and the module made of it. An entry imports only from its own folder. */
export const PROGRAMS: Readonly<Record<string, string>> = {
  "wasm/trees/mod.ts": "lib/ml/trees/kernel.wasm.ts",
  "wasm/read/mod.ts": "lib/read/kernel.wasm.ts",
  "wasm/table/mod.ts": "lib/table/copying/kernel.wasm.ts",
};

/** Not in package.json, or every fresh clone would download it. */
const COMPILER = "npm:assemblyscript@0.28.20/asc";
const FLAGS = [
  ...["-O3", "--noAssert", "--runtime", "minimal", "--use", "abort=", "--enable", "simd,threads"],
  ...["--importMemory", "--noExportMemory", "--sharedMemory", "--initialMemory", "16", "--maximumMemory", "65536"],
];

/** The first line of a compiled module, which changes with all that it is made from. */
export function headingOf(entry: string): string {
  const sources = globSync(join(QUIVER_ROOT, dirname(entry), "**/*.ts")).sort();
  const hash = sha256(JSON.stringify([COMPILER, FLAGS, sources.map((path) => Deno.readTextFileSync(path))]));
  return `// Made from ${entry} by \`deno task wasm\`. Sources: ${hash.slice(0, 16)}`;
}

async function compile(entry: string, module: string): Promise<void> {
  const cwd = Deno.makeTempDirSync();
  cpSync(join(QUIVER_ROOT, dirname(entry)), cwd, { recursive: true });
  // The formatter would delete a function's decorator, so the sources have it as a comment.
  for (const path of globSync(join(cwd, "**/*.ts"))) {
    Deno.writeTextFileSync(path, Deno.readTextFileSync(path).replace(/^\/\/ @inline$/gm, "@inline"));
  }
  const args = ["run", "-A", "-q", "--no-config", COMPILER, basename(entry), "-o", "out.wasm", ...FLAGS];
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
