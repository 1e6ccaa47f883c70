import { modulePath } from "./installation.ts";

/** A command as the user would type it: `deno task show 3f2a` in the checkout, `quiver show 3f2a` once installed. */
export function commandLine(...words: string[]): string {
  return `${commandPrefix()} ${words.map(shellWord).join(" ")}`;
}

export function commandPrefix(): string {
  return modulePath("lib/mod").endsWith(".ts") ? "deno task" : "quiver";
}

function shellWord(word: string): string {
  return /^[\w./:=@,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
