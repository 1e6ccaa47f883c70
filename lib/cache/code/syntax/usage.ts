import type { ArrowFunctionExpression, Function as FunctionNode, Node } from "oxc-parser";
import { type Aliases, type Load, loadOf } from "./loads.ts";
import { boundBy, declaredBy, hoistedFrom, namesIn } from "./scopes.ts";
import { childrenOf, literalText, memberName } from "./tree.ts";
import { type Write, writesOf } from "./writes.ts";

/** A use of a name that the code does not declare: `name`, `name.member` or `name.member()`. */
export interface Reference {
  readonly name: string;
  readonly member?: string;
  readonly called?: boolean;
}

/** What a piece of code takes from outside itself. */
export interface Usage {
  readonly references: readonly Reference[];
  readonly loads: readonly Load[];
  /** The references and writes outside any task's `run`: those that may take effect before a stage starts. */
  readonly earlyReferences: readonly Reference[];
  readonly earlyWrites: readonly Write[];
}

/** Stands among references for `this`, `super` and `new.target` of the code around. */
export const OUTER_THIS = "this";

export function usageOf(node: Node, aliases: Aliases): Usage {
  const walk = new UsageWalk(aliases);
  walk.visit(node);
  const { references, loads, earlyReferences, earlyWrites } = walk;
  return {
    references: distinct(references),
    loads: distinct(loads),
    earlyReferences: distinct(earlyReferences),
    earlyWrites: distinct(earlyWrites),
  };
}

function distinct<Item>(items: Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

class UsageWalk {
  readonly references: Reference[] = [];
  readonly loads: Load[] = [];
  readonly earlyReferences: Reference[] = [];
  readonly earlyWrites: Write[] = [];
  readonly #scopes: string[][] = [];
  #inRun = false;

  constructor(readonly aliases: Aliases) {}

  visit(node: Node | null | undefined, called = false): void {
    if (!node) return;
    // Most nodes are leaves, which neither load nor write.
    if (node.type === "Identifier" || node.type === "JSXIdentifier") return this.#refer({ name: node.name });
    if (node.type === "Literal") return;
    const load = loadOf(node, this.aliases);
    if (load) this.loads.push(load);
    if (!this.#inRun) this.earlyWrites.push(...writesOf(node).filter(({ name }) => this.#isFree(name)));
    switch (node.type) {
      case "ThisExpression":
      case "Super":
        return this.#refer({ name: OUTER_THIS });
      case "MetaProperty":
        return node.meta.name === "new" ? this.#refer({ name: OUTER_THIS }) : undefined;
      case "MemberExpression": {
        const member = memberName(node);
        if (member !== undefined && node.object.type === "Identifier") {
          return this.#refer({ name: node.object.name, member, ...called && { called } });
        }
        return this.#visitAll(node.computed ? [node.object, node.property] : [node.object]);
      }
      case "CallExpression":
        this.visit(node.callee, true);
        return this.#visitAll(node.arguments);
      case "TaggedTemplateExpression":
        this.visit(node.tag, true);
        return this.visit(node.quasi);
      case "ObjectExpression":
        return this.#visitProperties(node.properties);
      case "FunctionDeclaration":
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return this.#visitFunction(node);
      case "ClassBody":
        return this.#within([OUTER_THIS], node.body);
      case "SwitchStatement":
        this.visit(node.discriminant);
        return this.#within(node.cases.flatMap(({ consequent }) => consequent.flatMap(declaredBy)), node.cases);
      case "LabeledStatement":
        return this.visit(node.body);
      case "BreakStatement":
      case "ContinueStatement":
        return;
      case "TSEnumMember":
        return this.visit(node.initializer);
      default:
        return this.#within(boundBy(node), childrenOf(node));
    }
  }

  #visitFunction(node: FunctionNode | ArrowFunctionExpression): void {
    const own = node.type === "ArrowFunctionExpression" ? [] : [OUTER_THIS, "arguments", ...namesIn(node.id)];
    this.#scopes.push([...own, ...node.params.flatMap(namesIn)]);
    // Default values of parameters cannot see the body's variables.
    this.#visitAll(node.params);
    if (node.body) this.#within(hoistedFrom(node.body), [node.body]);
    this.#scopes.pop();
  }

  #visitProperties(properties: readonly Node[]): void {
    const keys = properties.map((property) => property.type === "Property" ? literalText(property.key) : undefined);
    const isTask = keys.includes("inputs") || keys.includes("output");
    const wasInRun = this.#inRun;
    for (const [index, property] of properties.entries()) {
      // In `run: wrap(f)`, `wrap` is called on load.
      const isDeferred = property.type === "Property" && /Function|Identifier/.test(property.value.type);
      this.#inRun = wasInRun || (isTask && keys[index] === "run" && isDeferred);
      this.visit(property);
    }
    this.#inRun = wasInRun;
  }

  #within(names: string[], nodes: readonly Node[]): void {
    if (names.length === 0) return this.#visitAll(nodes);
    this.#scopes.push(names);
    this.#visitAll(nodes);
    this.#scopes.pop();
  }

  #visitAll(nodes: readonly Node[]): void {
    for (const node of nodes) this.visit(node);
  }

  #isFree(name: string): boolean {
    return !this.#scopes.some((names) => names.includes(name));
  }

  #refer(reference: Reference): void {
    if (!this.#isFree(reference.name)) return;
    this.references.push(reference);
    if (!this.#inRun) this.earlyReferences.push(reference);
  }
}
