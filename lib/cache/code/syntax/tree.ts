import { createRequire } from "node:module";
import type { Node, ParserOptions, Program } from "oxc-parser";
import { sha256 } from "../../../base/hash.ts";

/** Fields that hold positions, spelling or types. */
const MEANINGLESS_FIELDS = new Set([
  ...["start", "end", "raw", "shorthand", "hashbang", "directive", "selfClosing"],
  ...["typeAnnotation", "typeParameters", "typeArguments", "returnType", "superTypeArguments", "implements"],
  ...["accessibility", "readonly", "override", "abstract", "definite", "declare", "optional"],
]);

const WITHOUT_EFFECT = new Set([
  ...["TSInterfaceDeclaration", "TSTypeAliasDeclaration", "TSDeclareFunction", "TSIndexSignature", "EmptyStatement"],
  ...["TSAbstractMethodDefinition", "TSAbstractPropertyDefinition", "TSAbstractAccessorProperty"],
]);

const TYPE_WRAPPERS = new Set([
  ...["TSAsExpression", "TSSatisfiesExpression", "TSTypeAssertion"],
  ...["TSNonNullExpression", "TSInstantiationExpression"],
]);

let oxc: typeof import("oxc-parser") | undefined;

/** The syntax tree of what runs: no types, positions or choices of spelling. Undefined if the text does not parse. */
export function parse(text: string, lang: ParserOptions["lang"]): { program: Program; starts: number[] } | undefined {
  oxc ??= createRequire(import.meta.url)("oxc-parser") as typeof import("oxc-parser");
  for (const sourceType of ["module", "commonjs"] as const) {
    const { program, errors } = oxc.parseSync("code", text, { lang, sourceType, preserveParens: false });
    if (errors.length > 0) continue;
    const starts = program.body.filter((statement) => !isErased(statement)).map(({ start }) => start);
    return { program: essenceOf(program) as Program, starts };
  }
  return undefined;
}

export function hashOfTree(node: Node): string {
  return sha256(JSON.stringify(node));
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const value of Object.values(node)) {
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) { for (const item of value) if (isNode(item)) children.push(item); }
  }
  return children;
}

/** A node and all below it. */
export function nodesIn(root: Node): Node[] {
  const nodes = [root];
  for (const node of nodes) for (const child of childrenOf(node)) nodes.push(child);
  return nodes;
}

/** The text of a string literal, or of a template without substitutions. */
export function literalText(node: Node | undefined): string | undefined {
  if (node?.type === "Literal") return typeof node.value === "string" ? node.value : undefined;
  if (node?.type !== "TemplateLiteral" || node.quasis.length > 1) return undefined;
  return node.quasis[0].value.cooked ?? undefined;
}

/** The `b` of `a.b` or `a["b"]`. */
export function memberName(node: Node): string | undefined {
  if (node.type !== "MemberExpression") return undefined;
  return !node.computed && node.property.type === "Identifier" ? node.property.name : literalText(node.property);
}

/** The `f` of `f()`, `a.f()` or `new f()`. */
export function calleeName(node: Node | null | undefined): string | undefined {
  if (node?.type !== "CallExpression" && node?.type !== "NewExpression") return undefined;
  return node.callee.type === "Identifier" ? node.callee.name : memberName(node.callee);
}

function isNode(candidate: unknown): candidate is Node {
  return typeof candidate === "object" && candidate !== null && "type" in candidate;
}

function isErased(node: Node): boolean {
  if (WITHOUT_EFFECT.has(node.type) || ("declare" in node && node.declare)) return true;
  if (node.type === "MethodDefinition") return !node.value.body;
  if (node.type === "ImportDeclaration" && node.specifiers.length > 0 && node.specifiers.every(isErased)) return true;
  if (node.type === "ExportNamedDeclaration" || node.type === "ExportDefaultDeclaration") {
    if (node.declaration && isErased(node.declaration)) return true;
  }
  return ("importKind" in node && node.importKind === "type") || ("exportKind" in node && node.exportKind === "type");
}

// Empty lists stay, so that the result still fits the parser's types; false and null fields go.
function essenceOf(part: unknown): unknown {
  if (Array.isArray(part)) return part.filter((item) => !isNode(item) || !isErased(item)).map(essenceOf);
  if (!isNode(part)) return part;
  if (TYPE_WRAPPERS.has(part.type) && "expression" in part) return essenceOf(part.expression);
  if (part.type === "Literal") return essenceOfLiteral(part);
  const essence: Record<string, unknown> = {};
  for (const field in part) {
    const value = part[field as keyof Node] as unknown;
    if (value !== null && value !== false && !MEANINGLESS_FIELDS.has(field)) essence[field] = essenceOf(value);
  }
  if ((part.type === "MemberExpression" || part.type === "CallExpression") && part.optional) essence.optional = true;
  if ("params" in part && isNode(part.params[0]) && "name" in part.params[0] && part.params[0].name === "this") {
    essence.params = essenceOf(part.params.slice(1));
  }
  if ("key" in part && "computed" in part && !part.computed && part.key.type === "Identifier") {
    essence.key = { type: "Literal", value: part.key.name };
  }
  return essence;
}

function essenceOfLiteral(node: Node & { type: "Literal" }): unknown {
  if ("regex" in node) return { type: "Literal", regex: node.regex };
  if ("bigint" in node) return { type: "Literal", bigint: node.bigint };
  // JSON would write 1e999 as null.
  return node.value === Infinity ? { type: "Literal", infinite: true } : { type: "Literal", value: node.value };
}
