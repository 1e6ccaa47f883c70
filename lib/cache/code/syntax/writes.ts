import type { Node } from "oxc-parser";
import { targetsOf } from "./scopes.ts";
import { calleeName, memberName } from "./tree.ts";

/** A change that code makes to something that it did not declare. */
export interface Write {
  /** The name from which the changed thing is reached. */
  readonly name: string;
  readonly member?: string;
  /** A call whose result is thrown away, and so is made for its effect. */
  readonly call?: string;
}

const CHANGES_FIRST_ARGUMENT = /^(assign|defineProperty|defineProperties|setPrototypeOf|set|deleteProperty)$/;

/** What this one node writes to. */
export function writesOf(node: Node): Write[] {
  switch (node.type) {
    case "AssignmentExpression":
      return targetsOf(node.left).flatMap(rootOf);
    case "UpdateExpression":
      return rootOf(node.argument);
    case "UnaryExpression":
      return node.operator === "delete" ? rootOf(node.argument) : [];
    case "ExpressionStatement":
      return discardedCall(node.expression);
    case "CallExpression": {
      const [owner] = rootOf(node.callee);
      const isReflective = ["Object", "Reflect"].includes(owner?.name);
      return isReflective && CHANGES_FIRST_ARGUMENT.test(calleeName(node) ?? "") ? rootOf(node.arguments[0]) : [];
    }
    case "VariableDeclarator": {
      // Through an alias of a prototype, writes would go unseen.
      const isAlias = node.init && memberName(node.init) === "prototype";
      const isUnused = node.id.type === "Identifier" && node.id.name.startsWith("_");
      return isAlias ? rootOf(node.init) : isUnused ? discardedCall(node.init) : [];
    }
    default:
      return [];
  }
}

function discardedCall(node: Node | null | undefined): Write[] {
  if (node?.type === "AwaitExpression" || node?.type === "UnaryExpression") return discardedCall(node.argument);
  if (node?.type === "ChainExpression") return discardedCall(node.expression);
  if (node?.type !== "CallExpression") return [];
  return rootOf(node.callee).map((root) => ({ ...root, call: calleeName(node) ?? "" }));
}

function rootOf(node: Node | null | undefined): Write[] {
  if (node?.type === "Identifier") return [{ name: node.name }];
  if (node?.type === "ChainExpression") return rootOf(node.expression);
  if (node?.type !== "MemberExpression") return [];
  return node.object.type === "Identifier"
    ? [{ name: node.object.name, member: memberName(node) }]
    : rootOf(node.object);
}
