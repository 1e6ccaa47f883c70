import { types } from "node:util";
import { isPlainObject } from "../../../base/json.ts";
import { locateUrl, type Location } from "../locations.ts";
import type { Module, Modules, Target } from "../modules.ts";
import { NO_ALIASES } from "../syntax/loads.ts";
import type { Code } from "../syntax/outline.ts";
import { OUTER_THIS, type Reference } from "../syntax/usage.ts";
import type { Write } from "../syntax/writes.ts";
import { isEnvironmentCopy } from "./environment-copy.ts";
import type { Internals, Scope } from "./inspector.ts";
import { type Contents, type Field, isNative, isObject, propertiesOf } from "./objects.ts";

/** A function's use of something declared at the top of a module. */
export interface Use {
  readonly target: Target;
  /** What it holds now, where that is the user's own state. */
  readonly held?: { readonly value: unknown; readonly field?: string };
  readonly isWritten?: boolean;
}

/** What all closures made from one piece of code have in common. */
export interface Site {
  readonly code: Code;
  readonly location: Location;
  readonly module?: Module;
  readonly uses: readonly Use[];
  /** The references to variables of the functions and blocks around it. */
  readonly captures: readonly Reference[];
  /** Its code, and what the other names in it stand for. */
  readonly meaning: string;
  /** What it captures that the inspector does not show: a `this`, or the function expression around it. */
  readonly hidden: readonly string[];
  readonly writesCaptured: boolean;
  readonly usesLocale: boolean;
}

export interface FunctionContents extends Contents {
  readonly site?: Site;
  /** Those of `fields` that are captured variables. */
  readonly captured?: readonly Field[];
}

// With a locale spelled out, the machine's does not matter.
const USES_LOCALE = /(\.toLocale\w+|\bIntl\.\w+)\((?!\s*["'`])|\.localeCompare\(/;

/** Describes functions by their code and by the variables that they use. */
export class FunctionReader {
  readonly #sites = new Map<string, Site>();

  constructor(readonly modules: Modules) {}

  contentsOf(fn: object, internals: Internals, isThisKnown = false): FunctionContents {
    const { url, site: siteId, scopes, slots } = internals;
    const name = Reflect.getOwnPropertyDescriptor(fn, "name")?.value;
    if (siteId === undefined || isNative(fn)) {
      // One without a name was made for an object that it does not show, as an Intl `format` is.
      return {
        kind: "native",
        fields: [["name", name], ...slots],
        isOpaque: !name && slots.length === 0 && Object.isExtensible(fn),
      };
    }
    const site = this.#sites.getOrInsertComputed(siteId, () => this.#readSite(fn, url ?? "", scopes));
    if (site.location.kind === "builtin") {
      // Of the runtime's own closures only a wrapped function matters, as in `promisify(mine)`.
      const makers = scopes.filter(({ description }) => description.endsWith(")"));
      const wrapped = site.captures.map((reference) => capturedBy(reference, makers));
      return { kind: site.meaning, fields: wrapped.filter(([, value]) => typeof value === "function") };
    }
    const captured = [...new Map(site.captures.map((reference) => capturedBy(reference, scopes)))];
    const fields: Field[] = [...captured, ["name", name], ...ownFields(fn), ...slots];
    const hasEmptyStatic = ownFields(fn).some(([field, value]) => field.startsWith(".") && value == null) ||
      slots.some(([, value]) => value == null);
    const isOpaque = site.hidden.some((name) => name !== OUTER_THIS || !isThisKnown);
    const canRemember = site.writesCaptured || hasEmptyStatic;
    return { kind: site.meaning, fields, captured, site, isOpaque, canRemember };
  }

  #readSite(fn: object, url: string, scopes: readonly Scope[]): Site {
    const location = locateUrl(url.startsWith("/") ? `file://${url}` : url);
    const module = location.kind === "code" ? this.modules.at(location.path) : undefined;
    const text = Function.prototype.toString.call(fn);
    const code = this.modules.outlines.ofFunction(module?.path, text, module?.aliases ?? NO_ALIASES);
    const usesEval = code.references.some(({ name }) => name === "eval");
    const visible = usesEval ? scopes.flatMap(({ object }) => Object.keys(object)).map((name) => ({ name })) : [];
    const [captures, uses]: [Reference[], Use[]] = [[], []];
    const written = new Set(module?.isLib ? [] : code.earlyWrites.filter(changesContents).map(({ name }) => name));
    for (const reference of [...code.references, ...visible]) {
      const scope = scopeOf(reference, scopes);
      if (scope && scope.description !== "Module") captures.push(reference);
      else if (module) uses.push({ ...this.#useOf(module, reference, scope), isWritten: written.has(reference.name) });
    }
    const dependsOnPlace = !module || code.loads.length > 0 || text.includes("import.meta");
    const place = dependsOnPlace ? this.modules.whole(location).id : "";
    const meaning = JSON.stringify([code.hash, place, uses.map(({ target }) => target.id)]);
    const hidden = code.references.map(({ name }) => name).filter((name) =>
      name === OUTER_THIS || module?.hiddenNames.includes(name)
    );
    const writesCaptured = captures.some(({ name }) => written.has(name));
    const usesLocale = module?.isLib === false && USES_LOCALE.test(text);
    return { code, location, module, uses, captures, meaning, hidden, writesCaptured, usesLocale };
  }

  #useOf(module: Module, reference: Reference, scope: Scope | undefined): Use {
    const target = this.modules.resolve(module, reference);
    if (module.isLib) return { target };
    if (!scope) return (target.kind === "global" && globalData(reference)) || { target };
    const value = scope.object[reference.name];
    // A top-level name that the text lacks was made by the transpiler, as for a decorator.
    if (target.kind === "global") return { target: { ...target, id: `${module.id}#${target.name}` }, held: { value } };
    if (!isUsersOwn(target)) return { target };
    const isMember = target.id !== this.modules.resolve(module, { name: reference.name }).id;
    const field = reference.called ? undefined : reference.member;
    // Of a copy of the environment, only the variable that is named counts.
    if (!isMember && field !== undefined && isPlainObject(value) && isEnvironmentCopy(value)) {
      return { target, held: { value: value[field], field } };
    }
    return { target, held: { value: isMember ? Reflect.get(value as object, reference.member!) : value } };
  }
}

function changesContents({ call }: Write): boolean {
  return call === undefined || /^(push|unshift|splice|fill|add|set)$/.test(call);
}

/** A global that holds plain data, which only the user's code can have put there. */
function globalData(reference: Reference): Use | undefined {
  const name = /^(globalThis|self)$/.test(reference.name) ? reference.member ?? "" : reference.name;
  const { value, enumerable } = Reflect.getOwnPropertyDescriptor(globalThis, name) ?? {};
  const isData = isObject(value) ? isPlainObject(value) || Array.isArray(value) : value !== undefined;
  return enumerable && isData ? { target: { kind: "global", name, id: name }, held: { value } } : undefined;
}

function isUsersOwn(target: Target): boolean {
  return "module" in target ? !target.module.isLib : target.kind === "external" && target.location.kind === "data";
}

function scopeOf({ name }: Reference, scopes: readonly Scope[]): Scope | undefined {
  return scopes.find(({ object }) => Object.hasOwn(object, name));
}

/** A captured variable, or only the field of it that is read: `params.rate` does not depend on the other params. */
function capturedBy(reference: Reference, scopes: readonly Scope[]): Field {
  const { name, member, called } = reference;
  const value = scopeOf(reference, scopes)?.object[name];
  if (member === undefined || called || !isPlainObject(value)) return [name, value];
  const field = Reflect.getOwnPropertyDescriptor(value, member);
  return field && "value" in field && !types.isProxy(value) ? [`${name}.${member}`, field.value] : [name, value];
}

function ownFields(fn: object): Field[] {
  const parent = Object.getPrototypeOf(fn);
  const prototype = Reflect.getOwnPropertyDescriptor(fn, "prototype")?.value;
  const isBare = isPlainObject(prototype) && Reflect.ownKeys(prototype).every((key) => key === "constructor");
  const isGenerator = types.isGeneratorFunction(fn);
  const fields = propertiesOf(fn, [
    "length",
    "name",
    "arguments",
    "caller",
    ...isBare || isGenerator ? ["prototype"] : [],
  ]);
  const isPlain = parent === Function.prototype || isGenerator || types.isAsyncFunction(fn);
  return isPlain ? fields : [...fields, ["extends", parent]];
}
