// `node:` modules fix their named exports when first imported, so nothing in this folder may import one.

export type Call = (...args: unknown[]) => unknown;

/** Puts `around` in the place of each of these methods that exists. A class stays a class, and keeps its properties. */
export function wrap(
  owner: object,
  names: readonly string[],
  around: (args: unknown[], proceed: () => unknown, self: unknown) => unknown,
): void {
  for (const name of names) {
    const original: unknown = Reflect.get(owner, name);
    if (typeof original !== "function") continue;
    const value: Call = new Proxy(original as Call, {
      apply: (target, self, args) => around(args, () => Reflect.apply(target, self, args), self),
      construct: (target, args, newTarget) =>
        around(
          args,
          () => Reflect.construct(target, args, newTarget === value ? target : newTarget),
          undefined,
        ) as object,
    });
    Reflect.defineProperty(owner, name, { value, writable: true });
  }
}

/** The path that an argument names, unless it is a descriptor or something else. */
export function pathOf(given: unknown): string | undefined {
  if (typeof given === "string") return given;
  if (given instanceof URL) return given.protocol === "file:" ? decodeURIComponent(given.pathname) : undefined;
  return given instanceof Uint8Array && given.length < 4096 ? new TextDecoder().decode(given) : undefined;
}

let isLoading = true;

export function endLoading(): void {
  isLoading = false;
}

/** Whether a package made this call while the workflow loads. Later it does not matter, and a stack is slow to take. */
export function isPackageLoading(): boolean {
  if (!isLoading) return false;
  const frames = new Error().stack?.split("\n") ?? [];
  const caller = frames.find((frame) => /(file:\/\/|[ (])\//.test(frame) && !frame.includes(import.meta.dirname!));
  // Listing the variables asks for each one's descriptor.
  const isListing = frames.some((frame) => frame.includes("getOwnPropertyDescriptor"));
  return !isListing && (caller?.includes("/node_modules/") ?? false);
}
