import { note, within } from "../../../../cache/reads/notes.ts";
import { pathOf, wrap } from "./wrap.ts";

const QUERY = /\b(select|values|pragma)\b/i;
const CHANGE = /(^|;)\s*(insert|update|delete|replace|create|drop|alter|vacuum)\b/i;

/** SQLite and Polars open files in native code. */
export function watchNativeCode(): void {
  const sqlite = process.getBuiltinModule("node:sqlite");
  wrap(sqlite.DatabaseSync.prototype, ["prepare", "exec"], ([sql], proceed, database) => {
    const path = paths.get(database as object);
    if (path && CHANGE.test(String(sql))) note({ type: "access", access: "change", path });
    if (path && (!CHANGE.test(String(sql)) ? QUERY : /\b(select|returning)\b/i).test(String(sql))) {
      note({ type: "access", access: "read", path });
    }
    return proceed();
  });
  const paths = new WeakMap<object, string>();
  wrap(sqlite, ["DatabaseSync"], ([given], proceed) => {
    const path = pathOf(given)?.replace(/^file:(\/\/)?([^?]*).*/, "$2");
    if (!path) return proceed();
    const database = within({ accesses: [["named", path]] }, proceed) as object;
    paths.set(database, path);
    return database;
  });

  const loaders: object = Reflect.get(process.getBuiltinModule("node:module"), "_extensions");
  wrap(loaders, [".node"], ([module, path], proceed) => {
    const result = proceed();
    if (String(path).includes("nodejs-polars")) watchPolars((module as { exports: PolarsAddon }).exports);
    return result;
  });
}

type PolarsAddon = Record<string, { readonly prototype: object } | undefined>;

function watchPolars(addon: PolarsAddon): void {
  wrap(addon, Object.keys(addon).filter((name) => /^(read|scan)[A-Z]/.test(name)), ([given], proceed) => {
    for (const path of [given].flat().filter((one) => typeof one === "string")) {
      if (/^\w+:\/\//.test(path)) note({ type: "unwatched", what: `the network (${URL.parse(path)?.hostname})` });
      // A wildcard in brackets stands for itself.
      else note({ type: "access", access: "tree", path: path.replace(/\[([*?[])\]/g, "$1") });
    }
    return proceed();
  });
  for (const { prototype } of [addon.JsDataFrame, addon.JsLazyFrame].filter((one) => one !== undefined)) {
    const writers = Object.getOwnPropertyNames(prototype).filter((name) => /^(write|sink)[A-Z]/.test(name));
    wrap(prototype, writers, ([path], proceed) => {
      if (typeof path === "string") note({ type: "access", access: "write", path });
      return proceed();
    });
  }
}
