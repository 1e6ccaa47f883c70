import { note } from "../../../../cache/reads/notes.ts";
import { wrap } from "./wrap.ts";

/** Polars opens files in native code. */
export function watchNativeCode(): void {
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
