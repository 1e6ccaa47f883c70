import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { statIfPresent } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { findPlaces } from "../base/places.ts";
import { findProgram } from "../base/process/programs.ts";
import { accountedFor, reportFact, reportFile } from "../cache/reads/report.ts";
import { SeenFile } from "../cache/seen-file.ts";

interface Program {
  readonly file: SeenFile;
  readonly hash: string;
  readonly interpreter?: string;
}

const known = new Map<string, Program>();

/** A hash of the program that a name stands for now, so that PATH itself need not be in the key. */
export default function contentsOfProgram(name: string): string {
  const path = findProgram(name, findPlaces().cwd);
  return path ? look(path).hash : "absent";
}

/** Makes a result depend on a program, and on the interpreter that its first line names. */
export function reportProgram(name: string, reported: readonly string[] = []): void {
  if (reported.includes(name)) return;
  if (name.includes("/")) reportFile(name);
  else {
    const value = accountedFor(() => contentsOfProgram(name));
    reportFact({ label: `the program ${name}`, module: "lib/command/program-fact", argument: name, value });
  }
  const interpreter = accountedFor(() => {
    const path = findProgram(name, Deno.cwd());
    return path && look(path).interpreter;
  });
  if (interpreter) reportProgram(interpreter, [...reported, name]);
}

function look(path: string): Program {
  if (!known.get(path)?.file.isUnchanged) known.delete(path);
  return known.getOrInsertComputed(path, () => {
    const file = new SeenFile(path, statIfPresent(path));
    const bytes = readFileSync(path);
    const [first, ...rest] = /^#!\s*(.+)/.exec(bytes.toString("utf8", 0, 256))?.[1].split(/\s+/) ?? [];
    const interpreter = first && basename(first) === "env" ? rest.find((word) => !/^-|=/.test(word)) : first;
    return { file, hash: sha256(bytes), interpreter };
  });
}
