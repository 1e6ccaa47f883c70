import { Buffer } from "node:buffer";

/** In pages of 64 KiB, as scripts/wasm.ts declares them. */
const MEMORY = { initial: 16, maximum: 65_536, shared: true };

const compiled = new Map<string, WebAssembly.Module>();

/** Shared, so that threads can use it and growing it detaches no buffer: earlier views stay valid, though short. */
export function wasmMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory(MEMORY);
}

/** Starts the `CODE` of a `.wasm.ts` module. This writes its constants, and its own heap, at the start of `memory`. */
export function instantiate<Exports>(code: string, memory: WebAssembly.Memory): Exports {
  if (!compiled.has(code)) compiled.set(code, new WebAssembly.Module(Buffer.from(code, "base64")));
  return new WebAssembly.Instance(compiled.get(code)!, { env: { memory } }).exports as Exports;
}
