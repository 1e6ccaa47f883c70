import type { Runtime } from "node:inspector";
import type { Session } from "node:inspector/promises";
import { Scripts } from "./scripts.ts";

export interface Scope {
  /** Such as "Closure (makeTask)", "Block" or "Module". */
  readonly description: string;
  readonly object: Readonly<Record<string, unknown>>;
}

/** What the language hides in an object. */
export interface Internals {
  /** The URL of the script that holds a function. */
  readonly url?: string;
  /** The same for all closures made from one piece of code. */
  readonly site?: string;
  /** The variables that a function can see, innermost first, without the globals. */
  readonly scopes: readonly Scope[];
  /** Private fields, and slots such as `[[BoundArgs]]` and `[[PromiseResult]]`. */
  readonly slots: readonly (readonly [name: string, value: unknown])[];
}

const DESK_KEY = "quiver.inspector";
const IGNORED_SLOTS = ["[[Prototype]]", "[[FunctionLocation]]", "[[PrivateMethods]]", "[[IsGenerator]]"];
const BATCH_SIZE = 1000;

/** Reads closures and private fields through V8's inspector, inside this process: no port is opened. */
export class Inspector implements Disposable {
  private constructor(
    private readonly session: Session,
    readonly scripts: Scripts,
    /** An array that both sides can see, through which objects and their remote ids are traded. */
    private readonly desk: { readonly items: unknown[]; readonly objectId: string },
  ) {}

  static async open(): Promise<Inspector> {
    const session = new (await import("node:inspector/promises")).Session();
    session.connect();
    const scripts = await Scripts.list(session);
    const items: unknown[] = [];
    Reflect.set(globalThis, Symbol.for(DESK_KEY), items);
    const { result } = await session.post("Runtime.evaluate", { expression: `globalThis[Symbol.for("${DESK_KEY}")]` });
    return new Inspector(session, scripts, { items, objectId: result.objectId! });
  }

  async inspect(objects: readonly object[]): Promise<Map<object, Internals>> {
    const found = new Map<object, Internals>();
    for (let start = 0; start < objects.length; start += BATCH_SIZE) {
      const batch = objects.slice(start, start + BATCH_SIZE);
      for (const [index, internals] of (await this.#inspectBatch(batch)).entries()) found.set(batch[index], internals);
    }
    return found;
  }

  [Symbol.dispose](): void {
    Reflect.deleteProperty(globalThis, Symbol.for(DESK_KEY));
    this.session.disconnect();
  }

  async #inspectBatch(objects: readonly object[]): Promise<Internals[]> {
    this.desk.items.splice(0, Infinity, ...objects);
    const { result: remotes } = await this.#propertiesOf(this.desk.objectId);
    const replies = await Promise.all(objects.map((_, index) => this.#propertiesOf(remotes[index].value!.objectId!)));
    const hidden = replies.map(({ internalProperties = [], privateProperties = [] }) =>
      [...internalProperties, ...privateProperties].filter(({ name, value }) => value && !IGNORED_SLOTS.includes(name))
    );
    const values = (await this.#fetch(hidden.flat().map(({ value }) => value!))).values();
    const places = replies.map(({ internalProperties }) =>
      internalProperties?.find(({ name }) => name === "[[FunctionLocation]]")?.value?.value
    );
    const urls = await this.scripts.urlsOf(places.flatMap((at) => at?.scriptId ?? []));
    return places.map((at, index) => {
      const slots = hidden[index].map(({ name }) => [name, values.next().value] as const);
      const scopes = slots.find(([name]) => name === "[[Scopes]]")?.[1] as ArrayLike<Scope> | undefined;
      return {
        url: at && urls.get(at.scriptId),
        site: at && `${at.scriptId}:${at.lineNumber}:${at.columnNumber}`,
        scopes: Array.from(scopes ?? []).filter(({ description }) => description !== "Global"),
        slots: slots.filter(([name]) => name !== "[[Scopes]]"),
      };
    });
  }

  #propertiesOf(
    objectId: string,
  ): Promise<Runtime.GetPropertiesReturnType & { privateProperties?: Runtime.InternalPropertyDescriptor[] }> {
    return this.session.post("Runtime.getProperties", { objectId, ownProperties: true });
  }

  async #fetch(remotes: readonly Runtime.RemoteObject[]): Promise<unknown[]> {
    await this.session.post("Runtime.callFunctionOn", {
      objectId: this.desk.objectId,
      functionDeclaration: "function (...values) { this.splice(0, Infinity, values); }",
      arguments: remotes.map(({ objectId, value, unserializableValue }) => ({ objectId, value, unserializableValue })),
    });
    return this.desk.items[0] as unknown[];
  }
}
