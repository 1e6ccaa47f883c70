import type { ImportAttribute, ModuleExportName, Node, StringLiteral } from "oxc-parser";
import { sha256 } from "../../../base/hash.ts";
import { type Aliases, aliasesIn, type Link, pathsIn } from "./loads.ts";
import { declaredBy, hiddenNamesIn, hoistedFrom } from "./scopes.ts";
import { hashOfTree, nodesIn, parse } from "./tree.ts";
import { type Usage, usageOf } from "./usage.ts";

export interface Code extends Usage {
  readonly hash: string;
}

/** One top-level declaration or statement. */
export interface Unit extends Code {
  /** A `function` does nothing until it is called; a `value` is computed on load; a `statement` is there for its effect. */
  readonly kind: "function" | "value" | "statement";
  readonly names: readonly string[];
  readonly line: number;
}

/** A name that comes from the module itself, or through a link. `*` is a whole namespace. */
export interface Origin {
  readonly name: string;
  readonly link?: Link;
}

/** All that fingerprints need of one module's text. It is plain JSON, and independent of where the file lies. */
export interface Outline {
  readonly units: Unit[];
  readonly imports: [local: string, origin: Origin][];
  readonly exports: [exported: string, origin: Origin][];
  /** Each import and re-export in order. `effect` is `import "x"`; `star` is `export * from "x"`. */
  readonly dependencies: { readonly link: Link; readonly kind: "names" | "effect" | "star" }[];
  readonly aliases: Aliases;
  readonly paths: string[];
  readonly hiddenNames: string[];
}

/** The local name of `export default <expression>`. */
export const DEFAULT_EXPORT = "*default*";

export function outlineModule(text: string, extension: string): Outline {
  const lang = extension.replace(/^\.[cm]?/, "") as "js" | "jsx" | "ts" | "tsx";
  const parsed = parse(text, lang);
  const nodes = parsed ? nodesIn(parsed.program) : [];
  const [aliases, paths, hiddenNames] = [aliasesIn(nodes), pathsIn(nodes), hiddenNamesIn(nodes)];
  const outline: Outline = { units: [], imports: [], exports: [], dependencies: [], aliases, paths, hiddenNames };
  if (!parsed) return { ...outline, units: [{ ...unparsed(text), kind: "statement", names: [], line: 1 }] };
  let line = 1;
  for (const [index, statement] of parsed.program.body.entries()) {
    line += text.slice(parsed.starts[index - 1] ?? 0, parsed.starts[index]).split("\n").length - 1;
    addStatement(outline, statement, line);
  }
  // What other modules load through an exported `require` cannot be told here.
  const lent = aliases.requirers.filter((name) => outline.exports.some(([, origin]) => origin.name === name));
  const units = outline.units.map((unit): Unit =>
    unit.names.some((name) => lent.includes(name)) ? { ...unit, loads: [{ computed: "data" }] } : unit
  );
  return { ...outline, units };
}

/** Outlines what `toString` gives for a function, method or class. */
export function outlineFunction(text: string, aliases: Aliases): Code {
  for (const wrapped of [`(${text}\n)`, `({${text}\n})`, `(class {${text}\n})`]) {
    const [statement] = parse(wrapped, "js")?.program.body ?? [];
    if (statement?.type === "ExpressionStatement") return codeOf(statement.expression, aliases);
  }
  return unparsed(text);
}

// Like `eval`, text that does not parse may use anything.
function unparsed(text: string): Code {
  const unknown = { loads: [], earlyReferences: [], earlyWrites: [] };
  return { hash: sha256(text), references: [{ name: "eval" }], ...unknown };
}

function codeOf(node: Node, aliases: Aliases): Code {
  return { hash: hashOfTree(node), ...usageOf(node, aliases) };
}

function addStatement(outline: Outline, node: Node, line: number): void {
  switch (node.type) {
    case "ImportDeclaration": {
      const link = linkOf(node.source, node.attributes);
      outline.dependencies.push({ link, kind: node.specifiers.length === 0 ? "effect" : "names" });
      for (const specifier of node.specifiers) {
        const whole = specifier.type === "ImportDefaultSpecifier" ? "default" : "*";
        const name = specifier.type === "ImportSpecifier" ? nameOf(specifier.imported) : whole;
        outline.imports.push([specifier.local.name, { name, link }]);
      }
      return;
    }
    case "ExportAllDeclaration": {
      const link = linkOf(node.source, node.attributes);
      outline.dependencies.push({ link, kind: node.exported ? "names" : "star" });
      if (node.exported) outline.exports.push([nameOf(node.exported), { name: "*", link }]);
      return;
    }
    case "ExportNamedDeclaration": {
      const link = node.source ? linkOf(node.source, node.attributes) : undefined;
      if (link) outline.dependencies.push({ link, kind: "names" });
      for (const { exported, local } of node.specifiers) {
        outline.exports.push([nameOf(exported), { name: nameOf(local), link }]);
      }
      for (const name of declaredBy(node.declaration)) outline.exports.push([name, { name }]);
      return node.declaration ? addStatement(outline, node.declaration, line) : undefined;
    }
    case "ExportDefaultDeclaration": {
      const [name = DEFAULT_EXPORT] = declaredBy(node.declaration);
      outline.exports.push(["default", { name }]);
      return addUnit(outline, node.declaration, [name], line);
    }
    case "VariableDeclaration":
      for (const declarator of node.declarations) {
        const single = { ...node, declarations: [declarator] };
        addUnit(outline, single, declaredBy(single), line);
      }
      return;
    default:
      return addUnit(outline, node, declaredBy(node), line);
  }
}

function addUnit(outline: Outline, node: Node, declared: string[], line: number): void {
  const value = node.type === "VariableDeclaration" ? node.declarations[0].init : node;
  const kind = declared.length === 0 ? "statement" : value?.type.includes("Function") ? "function" : "value";
  const names = kind === "statement" ? hoistedFrom(node) : declared;
  outline.units.push({ ...codeOf(node, outline.aliases), kind, names, line });
}

function linkOf({ value: specifier }: StringLiteral, attributes: ImportAttribute[]): Link {
  return attributes.length > 0 ? { specifier, as: "data" } : { specifier };
}

function nameOf(name: ModuleExportName): string {
  return name.type === "Literal" ? name.value : name.name;
}
