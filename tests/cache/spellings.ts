/** Ways in which code reads the world. Each is an expression whose value changes when `name` does. */

export const IMPORTS = `import fs, { createReadStream, existsSync, globSync, readdirSync, readFileSync } from "node:fs";
import * as fsp from "node:fs/promises"; import { createRequire } from "node:module"; import { dirname, join, resolve } from "node:path";
import { env } from "node:process"; import { text } from "node:stream/consumers"; import { fileURLToPath } from "node:url";
const here = dirname(fileURLToPath(import.meta.url)), slurp = (path) => readFileSync(path, "utf8");`;

type Spelling = (name: string) => string;

const PATHS: Spelling[] = [
  (name) => `"${name}"`,
  (name) => `resolve("${name}")`,
  (name) => `join(here, "${name}")`,
  (name) => `[import.meta.dirname, "${name}"].join("/")`,
  (name) => `new URL("./${name}", import.meta.url)`,
];

/** They take an expression for a path. The file holds JSON. */
const OF_FILE: Spelling[] = [
  (path) => `Deno.readTextFileSync(${path})`,
  (path) => `await Deno.readTextFile(${path})`,
  (path) => `slurp(${path})`,
  (path) => `await fsp.readFile(${path}, "utf8")`,
  (path) => `await fs.promises.readFile(${path}).then(String)`,
  (path) => `await new Promise((done) => fs.readFile(${path}, "utf8", (_, data) => done(data)))`,
  (path) => `await text(createReadStream(${path}))`,
  (path) => `await text((await Deno.open(${path})).readable)`,
  (path) => `await fsp.open(${path}, "r+").then((file) => file.readFile("utf8").finally(() => file.close()))`,
  (path) => `existsSync(${path}) && slurp(${path})`,
];

/** Of a file that may be absent. */
const OF_PRESENCE: Spelling[] = [
  (path) => `existsSync(${path})`,
  (path) => `await fsp.access(${path}).then(() => true, () => false)`,
  (path) => `await Deno.stat(${path}).then(() => true, () => false)`,
  (path) => `await Deno.readTextFile(${path}).catch(() => "none")`,
];

const OF_FOLDER: Spelling[] = [
  (path) => `readdirSync(${path}).sort()`,
  (path) => `(await fsp.readdir(${path}, { recursive: true })).sort()`,
  (path) => `[...Deno.readDirSync(${path})].map((entry) => entry.name).sort()`,
  (path) => `(await Array.fromAsync(Deno.readDir(${path}))).map((entry) => entry.name).sort()`,
  (path) => `(await Array.fromAsync(await fsp.opendir(${path}))).map((entry) => entry.name).sort()`,
  (path) => `globSync("*.txt", { cwd: ${path} }).sort()`,
];

const OF_VARIABLE: Spelling[] = [
  (name) => `Deno.env.get("${name}") ?? "unset"`,
  (name) => `process.env.${name} ?? "unset"`,
  (name) => `env["${name}"] ?? "unset"`,
  (name) => `(({ ${name} = "unset" }) => ${name})(process.env)`,
  (name) => `Deno.env.toObject().${name} ?? "unset"`,
  (name) => `({ ...process.env }).${name} ?? "unset"`,
  (name) => `Object.entries(process.env).filter(([name]) => name === "${name}")`,
];

export const KINDS = ["file", "presence", "folder", "variable"] as const;
export type Kind = typeof KINDS[number];

export function spellingsOf(kind: Kind, name: string): string[] {
  if (kind === "variable") return OF_VARIABLE.map((spell) => spell(name));
  const readers = { file: OF_FILE, presence: OF_PRESENCE, folder: OF_FOLDER }[kind];
  return readers.flatMap((spell) => PATHS.map((path) => spell(path(name))));
}

/** Where a module makes its read: each exports `f`, which gives what was read. */
export const MOMENTS: Record<string, (read: string) => string> = {
  "on each call": (read) => `export const f = async () => ${read};`,
  "on load": (read) => `const held = ${read}; export const f = () => held;`,
  "on load, into a value that cannot be read": (read) =>
    `class Box { constructor(held) { this.held = held; } get = () => this.held; } const { get } = new Box(${read});
    export const f = () => get();`,
  "once, into a variable": (read) => `let held; export const f = async () => held ??= ${read};`,
  "once, into a closure": (read) =>
    `const once = (make) => { let made; return () => made ??= make(); }; export const f = once(async () => ${read});`,
  "once, into a map": (read) =>
    `const all = new Map(); const keep = (map, make) => map.getOrInsertComputed(0, make);
    export const f = () => keep(all, async () => ${read});`,
};

/** The files and variables that make `name` hold a digit from 0 to 2. `undefined` stands for none. */
export function worldOf(kind: Kind, name: string, digit: number): Record<string, string | undefined> {
  if (kind === "folder") {
    return Object.fromEntries([0, 1, 2].map((n) => [`${name}/${n}.txt`, n === digit ? "" : undefined]));
  }
  return { [name]: kind !== "file" && digit === 0 ? undefined : String(digit) };
}
