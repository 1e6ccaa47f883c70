import { IS_INSTALLED } from "../installation.ts";

/** A command as the user would type it: `deno task show 3f2a` in the checkout, `quiver show 3f2a` once installed. */
export function commandLine(...words: string[]): string {
  return `${commandPrefix()} ${words.map(shellWord).join(" ")}`;
}

export function commandPrefix(): string {
  if (!IS_INSTALLED) return "deno task";
  // Started through npx, or imported into Node, it is most likely not on the user's PATH.
  return !("Deno" in globalThis) || Deno.env.get("npm_command") === "exec" ? "npx quiver" : "quiver";
}

export function shellWord(word: string): string {
  return /^[\w./:=@,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
