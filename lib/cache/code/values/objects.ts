import { types } from "node:util";
import { z } from "zod";
import { sha256 } from "../../../base/hash.ts";
import { findNonJson } from "../../../base/json.ts";
import { isEnvironmentCopy, sessionVariablesIn } from "./environment-copy.ts";
import type { Internals } from "./inspector.ts";

export type Field = readonly [name: string, value: unknown];

/** One level of a value. */
export interface Contents {
  readonly kind: string;
  readonly fields: readonly Field[];
  /** It keeps state where nothing can read it, as a file handle or a native addon's object does. */
  readonly isOpaque?: boolean;
  /** It is of a kind in which a task may keep what it read: a map, an instance, a closure that assigns. */
  readonly canRemember?: boolean;
  /** It is a date, or a schema that makes one. */
  readonly holdsDate?: boolean;
}

const AMBIENT = new Map<unknown, string>(
  Object.entries({ globalThis, Deno, process, console, Math, JSON, Reflect, Intl, Temporal, crypto, performance })
    .map(([name, value]) => [value, name]),
);

const SHOWN_BY_TEXT = /^(URL|URLSearchParams|Temporal\.\w+)$/;
const WITHOUT_HIDDEN_STATE = /^(Object|Array|TextEncoder|WeakMap|WeakSet|\w*Error)$/;

export function isObject(value: unknown): value is object {
  return typeof value === "function" || (typeof value === "object" && value !== null);
}

/** Whether `contentsOf` needs the inspector's view of this object. */
export function hasInternals(object: object): boolean {
  if (typeof object === "function" || types.isProxy(object)) return true;
  if (isPlain(object)) return false;
  if (types.isPromise(object) || types.isWeakMap(object) || types.isWeakSet(object)) return true;
  return !isSchema(object) && ancestry(object).classes.some(hasPrivateNames);
}

/** The contents of anything but a function. */
export function contentsOf(object: object, { slots = [] }: Partial<Internals> = {}): Contents {
  if (types.isProxy(object)) return { kind: "Proxy", fields: slots };
  if (AMBIENT.has(object)) return { kind: AMBIENT.get(object)!, fields: [] };
  if (isSchema(object)) {
    return { kind: "zod", fields: definitionOf(object), holdsDate: object._zod.def.type === "date" };
  }
  if (isBulkData(object)) return { kind: "data", fields: [["json", sha256(JSON.stringify(object))]] };
  if (isPlain(object)) {
    if (Array.isArray(object)) return { kind: "Array", fields: propertiesOf(object, []) };
    if (!isEnvironmentCopy(object)) return { kind: "Object", fields: propertiesOf(object, []) };
    const fields = propertiesOf(object, sessionVariablesIn(object));
    return { kind: "environment", fields: fields.sort(([a], [b]) => a < b ? -1 : 1) };
  }
  const { base, prototype, classes } = ancestry(object);
  const inherited: Field[] = prototype ? [["prototype", prototype]] : [];
  if (ArrayBuffer.isView(object) || types.isAnyArrayBuffer(object)) {
    return { kind: base, fields: [["bytes", sha256(bytesOf(object))], ...inherited] };
  }
  const state = Object.hasOwn(object, "constructor") ? [] : builtInState(object, base, slots);
  // An error's stack holds line numbers, and a built-in's symbols are the runtime's business.
  const skipped = types.isNativeError(object) ? ["stack"] : state?.length ? Object.getOwnPropertySymbols(object) : [];
  const own = propertiesOf(object, skipped).map((field) => withThisKnown(field, classes));
  const isOpaque = !state || isPointer(object) || types.isGeneratorObject(object) || object instanceof Iterator;
  const canRemember = base === "Object" || /Map$/.test(base) || (types.isSet(object) && object.size === 0);
  const holdsDate = base === "Date";
  return { kind: base, fields: [...state ?? [], ...own, ...slots, ...inherited], isOpaque, canRemember, holdsDate };
}

/** An arrow function that a class declares as a field. Its `this`, which the inspector hides, is the object that has it. */
export class ArrowField {
  constructor(readonly fn: object) {}
}

function withThisKnown([name, value]: Field, classes: readonly object[]): Field {
  if (typeof value !== "function" || classes.length === 0) return [name, value];
  const textOf = (fn: object): string => Function.prototype.toString.call(fn);
  const declaration = `${name.slice(1)} = ${textOf(value)}`;
  return [name, classes.some((owner) => textOf(owner).includes(declaration)) ? new ArrowField(value) : value];
}

export function propertiesOf(object: object, skipped: readonly PropertyKey[]): Field[] {
  const fields: Field[] = [];
  for (const key of Reflect.ownKeys(object)) {
    if (skipped.includes(key)) continue;
    const { value, get, set } = Reflect.getOwnPropertyDescriptor(object, key)!;
    if (get || set) fields.push([`get ${String(key)}`, get], [`set ${String(key)}`, set]);
    else fields.push([`.${String(key)}`, value]);
  }
  return fields;
}

export function isNative(fn: object): boolean {
  return /\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(fn));
}

/** The state of a built-in object; undefined if there is no way to read it. */
function builtInState(object: object, base: string, slots: readonly Field[]): Field[] | undefined {
  if (WITHOUT_HIDDEN_STATE.test(base)) return [];
  if (types.isPromise(object)) return slots.some(([, value]) => value === "pending") ? undefined : [];
  if (types.isMap(object)) return [["entries", [...Map.prototype.entries.call(object)].flat()]];
  if (types.isSet(object)) return [["items", [...Set.prototype.values.call(object)]]];
  if (types.isDate(object) || types.isBoxedPrimitive(object)) return [["value", object.valueOf()]];
  if (types.isRegExp(object) || SHOWN_BY_TEXT.test(base)) return [["text", String(object)]];
  if (object instanceof TextDecoder) return [["options", `${object.encoding} ${object.fatal} ${object.ignoreBOM}`]];
  if (object instanceof Headers) return [["entries", [...object]]];
  if (base.startsWith("Intl.") && "resolvedOptions" in object) {
    return [["options", (object as Intl.Collator).resolvedOptions()]];
  }
  return undefined;
}

/** The built-in class at the root of an object's prototypes, and the classes and nearest prototype above it. */
function ancestry(object: object): { base: string; classes: object[]; prototype?: object } {
  const nearest = Object.getPrototypeOf(object);
  const classes: object[] = [];
  for (let link = nearest;; link = Object.getPrototypeOf(link)) {
    const prototype = link === nearest ? undefined : nearest;
    if (link === null || link === Object.prototype) return { base: "Object", classes, prototype };
    if (link === Array.prototype) return { base: "Array", classes, prototype };
    const owner = Reflect.getOwnPropertyDescriptor(link, "constructor")?.value;
    if (typeof owner !== "function") continue;
    if (isNative(owner) || Reflect.get(globalThis, owner.name) === owner || Reflect.get(Deno, owner.name) === owner) {
      const tag = Reflect.getOwnPropertyDescriptor(link, Symbol.toStringTag)?.value;
      return { base: tag ?? owner.name, classes, prototype };
    }
    classes.push(owner);
  }
}

function isPlain(object: object): boolean {
  const prototype = Object.getPrototypeOf(object);
  return prototype === Object.prototype || prototype === Array.prototype;
}

/** A long list of plain data, which is many times faster to hash as JSON than item by item. */
function isBulkData(object: object): boolean {
  if (!Array.isArray(object) || object.length < 1000) return false;
  return Object.keys(object).length === object.length && isPlain(object) && findNonJson(object) === undefined;
}

/** How a native addon's pointer looks from JavaScript. */
function isPointer(object: object): boolean {
  return Object.getPrototypeOf(object) === null && !Object.isExtensible(object) && Reflect.ownKeys(object).length === 0;
}

function hasPrivateNames(owner: object): boolean {
  return Function.prototype.toString.call(owner).includes("#");
}

function bytesOf(object: ArrayBufferView | ArrayBufferLike): Uint8Array {
  if (!ArrayBuffer.isView(object)) return new Uint8Array(object);
  return new Uint8Array(object.buffer, object.byteOffset, object.byteLength);
}

interface Schema {
  readonly _zod: {
    readonly def: { readonly type?: string; readonly shape?: object; readonly check?: string };
    readonly check?: unknown;
  };
}

function isSchema(object: object): object is Schema {
  return isObject(Reflect.getOwnPropertyDescriptor(object, "_zod")?.value?.def);
}

// A schema fills caches as it parses. Its definition says all that it does, and stays the same.
function definitionOf(schema: Schema): Field[] {
  const { def, check } = schema._zod;
  const fields = propertiesOf(def, ["shape", "_cachedInner"]);
  const metadata = z.globalRegistry.get(schema as z.ZodType);
  if (def.shape) fields.push(["shape", { ...def.shape }]);
  if (def.check === "custom") fields.push(["check", check]);
  if (metadata) fields.push(["metadata", metadata]);
  return fields;
}
