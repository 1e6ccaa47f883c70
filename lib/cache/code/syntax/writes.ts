import type { CallExpression, Node } from "oxc-parser";
import { targetsOf } from "./scopes.ts";
import { calleeName, memberName } from "./tree.ts";

/** A change that code makes to something that it did not declare. */
export interface Write {
  /** The name from which the changed thing is reached. */
  readonly name: string;
  readonly member?: string;
  /** A call that is made for its effect, to judge by its name or by its result being thrown away. */
  readonly call?: string;
}

const CHANGES_FIRST_ARGUMENT = /^(assign|defineProperty|defineProperties|setPrototypeOf|set|deleteProperty)$/;
const CONFIGURES = /^(config|configure|extend|use|install|register\w*|set[A-Z]\w*)$/;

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
    case "CallExpression":
      return writesOfCall(node);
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

function writesOfCall(node: CallExpression): Write[] {
  const [owner] = rootOf(node.callee);
  const call = calleeName(node) ?? "";
  if (["Object", "Reflect"].includes(owner?.name)) {
    return CHANGES_FIRST_ARGUMENT.test(call) ? rootOf(node.arguments[0]) : [];
  }
  const prototypes = node.arguments.filter((argument) => memberName(argument) === "prototype").flatMap(rootOf);
  return owner && CONFIGURES.test(call) ? [...prototypes, { ...owner, call }] : prototypes;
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
