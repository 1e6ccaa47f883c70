import { z } from "zod";
import type { ValuePort } from "./ports.ts";

const path = z.string().min(1);

const filesSchema = z.union([
  path,
  z.strictObject({
    path,
    format: z.string().optional(),
    /** Column names and types, as in `"shop string, net double"`. */
    schema: z.string().optional(),
    options: z.record(z.string(), z.string()).optional(),
  }),
]);

export type SparkFiles = z.output<typeof filesSchema>;

export interface SparkFilesPort extends ValuePort<typeof filesSchema> {
  readonly onCluster: { readonly saveIn?: string };
}

/**
 * Files that a Spark cluster reads or writes where they lie. Only their path passes between stages. As the output of
 * `sql`, they are Parquet files in a new folder inside `saveIn`.
 */
export function sparkFiles(options: { readonly saveIn?: string } = {}): SparkFilesPort {
  return { kind: "value", schema: filesSchema, onCluster: options };
}

export function isSparkFiles(port: object | undefined): port is SparkFilesPort {
  return port !== undefined && "onCluster" in port;
}
