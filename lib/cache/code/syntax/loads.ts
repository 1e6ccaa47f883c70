import type { Node } from "oxc-parser";
import { calleeName, childrenOf, literalText, memberName } from "./tree.ts";

/** A module or file that code names. */
export interface Link {
  readonly specifier: string;
  /** `data`: its bytes are used, not run. `own`: one of Quiver's modules, as `modulePath` names them. */
  readonly as?: "data" | "own";
}

/** What code loads while it runs: a link, or code or data whose name is computed. */
export type Load = Link | { readonly computed: "code" | "data" };

export const CODE_FILE = /\.[cm]?[jt]sx?$/;

const FILE_READERS = /^(readTextFile|readFile)(Sync)?$|^fetch$/;

/** What this one node loads, if anything. `requirers` are the names that hold a `require` function. */
export function loadOf(node: Node, requirers: readonly string[]): Load | undefined {
  if (node.type === "ImportExpression") return loadNamedBy(node.source, Boolean(node.options));
  if (node.type === "TSExternalModuleReference") return loadNamedBy(node.expression, false);
  if (node.type === "JSXElement" || node.type === "JSXFragment") return { specifier: "hono/jsx" };
  if (node.type !== "CallExpression" && node.type !== "NewExpression") return undefined;
  const [first] = node.arguments;
  const name = calleeName(node) ?? "";
  const isRequire = node.callee.type === "Identifier"
    ? requirers.includes(name)
    : calleeName(node.callee) === "createRequire";
  if (isRequire || name === "Worker") return loadNamedBy(first, false);
  const text = literalText(first);
  if (name === "modulePath" && text) return { specifier: text, as: "own" };
  const file = fileBesideModule(node);
  if (file && CODE_FILE.test(file)) return { specifier: file };
  const read = FILE_READERS.test(name) ? fileBesideModule(first) : undefined;
  return read ? { specifier: read, as: "data" } : undefined;
}

/** The `X` of `Deno.env.get("X")` or `process.env.X`. */
export function variableReadBy(node: Node): string | undefined {
  if (node.type === "MemberExpression") return memberName(node.object) === "env" ? memberName(node) : undefined;
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
  return memberName(node.callee.object) === "env" ? literalText(node.arguments[0]) : undefined;
}

/** The names that hold a `require` function anywhere in a module. */
export function requirersIn(node: Node): string[] {
  const own = node.type === "VariableDeclarator" && node.id.type === "Identifier" &&
    calleeName(node.init) === "createRequire";
  return own ? [(node.id as { name: string }).name] : childrenOf(node).flatMap(requirersIn);
}

/** The strings that look like paths of code: where a computed import may lead. */
export function pathsIn(node: Node): string[] {
  const text = node.type === "TemplateElement" ? node.value.cooked : node.type === "Literal" && literalText(node);
  if (text) return /^\.\.?\/\S*$/.test(text) || (CODE_FILE.test(text) && !/\s/.test(text)) ? [text] : [];
  return node.type === "ImportDeclaration" ? [] : childrenOf(node).flatMap(pathsIn);
}

function loadNamedBy(node: Node | undefined, isData: boolean): Load {
  const specifier = literalText(node) ?? fileBesideModule(node);
  if (specifier === undefined) return { computed: isData ? "data" : "code" };
  return isData ? { specifier, as: "data" } : { specifier };
}

/** The file in `new URL("./x", import.meta.url)`, `import.meta.resolve("./x")` or `join(import.meta.dirname, "x")`. */
function fileBesideModule(node: Node | undefined): string | undefined {
  if (node && memberName(node) === "href" && "object" in node) return fileBesideModule(node.object);
  if (node?.type !== "CallExpression" && node?.type !== "NewExpression") return undefined;
  const [first, ...others] = node.arguments;
  if (isImportMeta(node.callee, "resolve")) return literalText(first);
  const name = calleeName(node);
  if (name === "fileURLToPath") return fileBesideModule(first);
  const isJoin = (name === "join" || name === "resolve") && isImportMeta(first, "dirname");
  const pieces = (isJoin ? others : name === "URL" && isImportMeta(others[0], "url") ? [first] : []).map(literalText);
  if (pieces.length === 0 || pieces.includes(undefined)) return undefined;
  const path = pieces.join("/");
  return /^(\.\.?\/|\w+:)/.test(path) || (path.startsWith("/") && !isJoin) ? path : `./${path}`;
}

function isImportMeta(node: Node | undefined, member: string): boolean {
  return node?.type === "MemberExpression" && node.object.type === "MetaProperty" && memberName(node) === member;
}
