import { basename } from "node:path";
import { QuiverError } from "../base/errors.ts";

/** No file of the source has a header or a row. */
export class EmptySourceError extends QuiverError {}

/** Whether a file among others is their description and not data. */
export function isDocument(name: string): boolean {
  return /^(readme|licen[cs]e|changelog)(\.txt)?$|\.(md|pdf|docx?|png|jpe?g)$/i.test(basename(name));
}
