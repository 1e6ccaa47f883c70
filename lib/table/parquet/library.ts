import { createRequire } from "node:module";
import type * as ParquetWasm from "parquet-wasm/node";
import { lazily } from "../arrow/library.ts";

/** Arrow's own Parquet reader and writer, from Rust. Slower than Polars, but it knows every type and encoding. */
export const parquetWasm: () => typeof ParquetWasm = lazily(() => createRequire(import.meta.url)("parquet-wasm/node"));
