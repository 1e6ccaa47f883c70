import type { Node } from "oxc-parser";
import { fileBesideModule } from "./module-paths.ts";
import { calleeName, literalText } from "./tree.ts";

/** A module or file that code names. */
export interface Link {
  readonly specifier: string;
  /** `data` is imported, not run; `script` runs apart, as a worker does; `own` is a name given to `modulePath`. */
  readonly as?: "data" | "script" | "own";
}

/** What code loads while it runs: a link, or code or data whose name is computed. */
export type Load = Link | { readonly computed: "code" | "data" };

/** What the rest of a module says about the names that one piece of it may use. */
export interface Aliases {
  /** The names that hold a `require` function. */
  readonly requirers: readonly string[];
}

export const NO_ALIASES: Aliases = { requirers: ["require"] };
export const CODE_FILE = /\.[cm]?[jt]sx?$/;

/** What this one node loads, if anything. */
export function loadOf(node: Node, aliases: Aliases): Load | undefined {
  if (node.type === "ImportExpression") return loadNamedBy(node.source, node.options ? "data" : undefined);
  if (node.type === "TSExternalModuleReference") return loadNamedBy(node.expression);
  if (node.type === "JSXElement" || node.type === "JSXFragment") return { specifier: "hono/jsx" };
  const named = fileBesideModule(node);
  if (named && CODE_FILE.test(named)) return { specifier: named, as: "script" };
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
  return name === "modulePath" && text ? { specifier: text, as: "own" } : undefined;
}

export function aliasesIn(nodes: readonly Node[]): Aliases {
  const makers = nodes.flatMap((node) =>
    node.type === "ImportSpecifier" && "name" in node.imported && node.imported.name === "createRequire"
      ? [node.local.name]
      : []
  );
  const requirers = ["require"];
  for (const node of nodes) {
    if (node.type !== "VariableDeclarator" || node.id.type !== "Identifier") continue;
    if (["createRequire", ...makers].includes(calleeName(node.init) ?? "")) requirers.push(node.id.name);
  }
  return { requirers };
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
