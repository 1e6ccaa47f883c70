import type { Node } from "oxc-parser";
import { fileBesideModule } from "./files.ts";
import { calleeName, literalText, memberName } from "./tree.ts";

/** A module or file that code names. */
export interface Link {
  readonly specifier: string;
  /** `data` is read, not run; `script` runs apart, as a worker does; `own` is a name given to `modulePath`. */
  readonly as?: "data" | "script" | "own";
}

/** What code loads while it runs: a link, or code or data whose name is computed. */
export type Load = Link | { readonly computed: "code" | "data" };

/** What the rest of a module says about the names that one piece of it may use. */
export interface Aliases {
  /** The names that hold a `require` function. */
  readonly requirers: readonly string[];
  /** The names that hold the path of a file beside the module. */
  readonly files: readonly (readonly [name: string, specifier: string])[];
  /** Those files that the module writes: they are its results, not its code. */
  readonly written: readonly string[];
}

export const NO_ALIASES: Aliases = { requirers: ["require"], files: [], written: [] };
export const CODE_FILE = /\.[cm]?[jt]sx?$/;

const OTHER_LANGUAGE = /\.(sql|sh|bash|py|r|rb|pl|jl|awk|jq|wasm)$/i;
const FILE_READERS = /^(readTextFile|readFile)(Sync)?$|^fetch$/;
const FILE_WRITERS = /^(write|append|create|remove|rm|unlink)/;

/** What this one node loads, if anything. */
export function loadOf(node: Node, aliases: Aliases): Load | undefined {
  if (node.type === "ImportExpression") return loadNamedBy(node.source, node.options ? "data" : undefined);
  if (node.type === "TSExternalModuleReference") return loadNamedBy(node.expression);
  if (node.type === "JSXElement" || node.type === "JSXFragment") return { specifier: "hono/jsx" };
  const named = fileBesideModule(node);
  if (named && !aliases.written.includes(named)) {
    if (CODE_FILE.test(named)) return { specifier: named, as: "script" };
    if (OTHER_LANGUAGE.test(named)) return { specifier: named, as: "data" };
  }
  if (node.type !== "CallExpression" && node.type !== "NewExpression") return undefined;
  const [first] = node.arguments;
  const name = calleeName(node) ?? "";
  const isRequire = node.callee.type === "Identifier"
    ? aliases.requirers.includes(name)
    : calleeName(node.callee) === "createRequire";
  if (isRequire) return loadNamedBy(first);
  // A worker's module that is spelled out is found where it is spelled.
  if (name === "Worker") return isSpelledOut(first, aliases) ? undefined : loadNamedBy(first, "script");
  if (name === "Function" && /\bimport\b/.test(literalText(node.arguments.at(-1)) ?? "")) return { computed: "code" };
  const text = literalText(first);
  if (name === "modulePath" && text) return { specifier: text, as: "own" };
  const read = FILE_READERS.test(name) ? fileNamedBy(first, aliases.files) : undefined;
  return read && !aliases.written.includes(read) ? { specifier: read, as: "data" } : undefined;
}

export function aliasesIn(nodes: readonly Node[]): Aliases {
  const makers = nodes.flatMap((node) =>
    node.type === "ImportSpecifier" && "name" in node.imported && node.imported.name === "createRequire"
      ? [node.local.name]
      : []
  );
  const requirers = ["require"];
  const files: [string, string][] = [];
  for (const node of nodes) {
    if (node.type !== "VariableDeclarator" || node.id.type !== "Identifier") continue;
    if (["createRequire", ...makers].includes(calleeName(node.init) ?? "")) requirers.push(node.id.name);
    const file = fileBesideModule(node.init);
    if (file) files.push([node.id.name, file]);
  }
  const written = nodes.flatMap((node) =>
    node.type === "CallExpression" && FILE_WRITERS.test(calleeName(node) ?? "")
      ? fileNamedBy(node.arguments[0], files) ?? []
      : []
  );
  return { requirers, files, written };
}

/** The `X` of `Deno.env.get("X")` or `process.env.X`. */
export function variableReadBy(node: Node): string | undefined {
  if (node.type === "MemberExpression") return memberName(node.object) === "env" ? memberName(node) : undefined;
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
  return memberName(node.callee.object) === "env" ? literalText(node.arguments[0]) : undefined;
}

/** The strings that look like paths of code: where a computed import may lead. */
export function pathsIn(nodes: readonly Node[]): string[] {
  const imported = new Set(nodes.flatMap((node) => node.type === "ImportDeclaration" ? [node.source as Node] : []));
  const texts = nodes.filter((node) =>
    node.type === "TemplateElement" || (node.type === "Literal" && !imported.has(node))
  )
    .map((node) => (node.type === "TemplateElement" ? node.value.cooked : literalText(node)) ?? "");
  return [...new Set(texts)].filter((text) => !/\s/.test(text) && (/^\.\.?\//.test(text) || CODE_FILE.test(text)));
}

function loadNamedBy(node: Node | undefined, as?: Link["as"]): Load {
  const specifier = literalText(node) ?? fileBesideModule(node);
  return specifier === undefined ? { computed: as === "data" ? "data" : "code" } : { specifier, as };
}

function isSpelledOut(node: Node | undefined, aliases: Aliases): boolean {
  if (node?.type === "CallExpression" && calleeName(node) === "pathToFileURL") {
    return isSpelledOut(node.arguments[0], aliases);
  }
  const load = node && loadOf(node, aliases);
  return load !== undefined && "specifier" in load;
}

/** A name that two scopes give to different files counts as neither. */
function fileNamedBy(node: Node | undefined, files: Aliases["files"]): string | undefined {
  if (node?.type !== "Identifier") return fileBesideModule(node);
  const named = files.filter(([name]) => name === node.name);
  return named.length === 1 ? named[0][1] : undefined;
}
