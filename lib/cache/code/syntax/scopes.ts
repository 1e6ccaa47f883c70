import type { Node } from "oxc-parser";
import { childrenOf, nodesIn } from "./tree.ts";

/** The names, or the member expressions, that a pattern assigns to. */
export function targetsOf(pattern: Node | null | undefined): Node[] {
  switch (pattern?.type) {
    case undefined:
      return [];
    case "ObjectPattern":
      return pattern.properties.flatMap((property) => targetsOf("value" in property ? property.value : property));
    case "ArrayPattern":
      return pattern.elements.flatMap(targetsOf);
    case "AssignmentPattern":
      return targetsOf(pattern.left);
    case "RestElement":
      return targetsOf(pattern.argument);
    case "TSParameterProperty":
      return targetsOf(pattern.parameter);
    default:
      return [pattern!];
  }
}

export function namesIn(pattern: Node | null | undefined): string[] {
  return targetsOf(pattern).flatMap((target) => target.type === "Identifier" ? [target.name] : []);
}

/** The names that a statement declares in the block that holds it. */
export function declaredBy(statement: Node | null | undefined): string[] {
  switch (statement?.type) {
    case "VariableDeclaration":
      return statement.declarations.flatMap(({ id }) => namesIn(id));
    case "FunctionDeclaration":
    case "ClassDeclaration":
    case "TSEnumDeclaration":
    case "TSImportEqualsDeclaration":
      return namesIn(statement.id);
    case "TSModuleDeclaration": {
      let id: Node = statement.id;
      while (id.type === "TSQualifiedName") id = id.left;
      return namesIn(id);
    }
    default:
      return [];
  }
}

/** The `var` names within a statement, which belong to the function or module around it. */
export function hoistedFrom(node: Node): string[] {
  if (node.type === "VariableDeclaration") return node.kind === "var" ? declaredBy(node) : [];
  return /Statement$|^SwitchCase$|^CatchClause$/.test(node.type) ? childrenOf(node).flatMap(hoistedFrom) : [];
}

/** The names that a node binds for all of its children. Functions and switches bind theirs for only some. */
export function boundBy(node: Node): string[] {
  switch (node.type) {
    case "BlockStatement":
    case "StaticBlock":
    case "TSModuleBlock":
      return node.body.flatMap(declaredBy);
    case "ForStatement":
      return declaredBy(node.init);
    case "ForInStatement":
    case "ForOfStatement":
      return declaredBy(node.left);
    case "CatchClause":
      return namesIn(node.param);
    case "ClassExpression":
      return namesIn(node.id);
    default:
      return [];
  }
}

/** The names of function expressions that a function inside them mentions. The inspector does not show these. */
export function hiddenNamesIn(nodes: readonly Node[]): string[] {
  return nodes.filter((node) => node.type === "FunctionExpression" && node.id).flatMap((outer) => {
    const [name] = namesIn("id" in outer ? outer.id as Node : undefined);
    const inner = nodesIn(outer).slice(1).filter(({ type }) =>
      /Function(Expression|Declaration)$|^ClassBody$/.test(type)
    );
    return inner.flatMap(nodesIn).some((node) => node.type === "Identifier" && node.name === name) ? [name] : [];
  });
}
