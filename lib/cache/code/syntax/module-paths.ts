import type { Node } from "oxc-parser";
import { calleeName, literalText, memberName } from "./tree.ts";

/**
 * The path that an expression names from the module's own place, as a specifier: `new URL("x", import.meta.url)`,
 * `import.meta.resolve("./x")`, or `import.meta.dirname` joined with literal text.
 */
export function fileBesideModule(node: Node | null | undefined): string | undefined {
  switch (node?.type) {
    case "MemberExpression":
      return /^(href|pathname)$/.test(memberName(node) ?? "") ? fileBesideModule(node.object) : undefined;
    case "BinaryExpression":
      return node.operator === "+" ? underFolder(node.left, [literalText(node.right)]) : undefined;
    case "TemplateLiteral": {
      const [before, after] = node.quasis.map(({ value }) => value.cooked ?? undefined);
      return node.expressions.length === 1 && before === "" ? underFolder(node.expressions[0], [after]) : undefined;
    }
    case "CallExpression":
    case "NewExpression": {
      const [first, ...others] = node.arguments;
      const name = calleeName(node);
      if (isImportMeta(node.callee, "resolve")) return literalText(first);
      if (name === "fileURLToPath") return fileBesideModule(first);
      if (name === "join" || name === "resolve") return underFolder(first, others.map(literalText));
      const url = name === "URL" && isImportMeta(others[0], "url") ? literalText(first) : undefined;
      return url === undefined || /^(\.{0,2}\/|\w+:)/.test(url) ? url : `./${url}`;
    }
    default:
      return undefined;
  }
}

function underFolder(folder: Node | undefined, pieces: (string | undefined)[]): string | undefined {
  if (!isImportMeta(folder, "dirname") || pieces.length === 0 || pieces.includes(undefined)) return undefined;
  return `./${pieces.join("/").split("/").filter(Boolean).map(encodeURIComponent).join("/")}`;
}

function isImportMeta(node: Node | undefined, member: string): boolean {
  return node?.type === "MemberExpression" && node.object.type === "MetaProperty" && memberName(node) === member;
}
