/** A view's own file: JSON that says in which Arrow files its cells lie. */
import { newerFormatError, QuiverError } from "../../base/errors.ts";
import type { ColumnType } from "../columns.ts";
import type { Selection } from "../stored-table.ts";

const FORMAT = 1;

/** Rows of the file with that index, or else so many nulls. */
export type Part = (Selection & { readonly file: number }) | { readonly count: number };

export interface ViewPlan {
  readonly numRows: number;
  readonly parts: readonly Part[];
  /** Each lists the parts, by index, that make up a column. */
  readonly layouts: readonly (readonly number[])[];
  readonly columns: readonly { readonly name: string; readonly type: ColumnType; readonly layout: number }[];
}

export interface ViewDocument extends ViewPlan {
  /** Their content hashes, so that the hash of this document covers every cell. */
  readonly files: readonly string[];
}

export function encodeView(view: ViewDocument): string {
  const parts = view.parts.map((part) => "file" in part ? { ...part, kept: part.kept?.toBase64() } : part);
  return JSON.stringify({ format: FORMAT, ...view, parts });
}

export function readView(path: string): ViewDocument {
  const text = Deno.readTextFileSync(path);
  let view: Omit<ViewDocument, "parts"> & { format: number; parts: { count: number; kept?: string }[] };
  try {
    view = JSON.parse(text);
  } catch (cause) {
    throw new QuiverError(`${path} is damaged. Run its workflow to make it again.`, { cause });
  }
  if (view.format > FORMAT) throw newerFormatError(path, view.format, FORMAT);
  const parts = view.parts.map((part) => part.kept ? { ...part, kept: Uint8Array.fromBase64(part.kept) } : part);
  return { ...view, parts };
}
