import { z } from "zod";
import { USUAL_MAX_REJECTS } from "./options.ts";

/** The flags that settle how a file is read. Spread `readOptions.shape` into a workflow's params. */
export const readOptions = z.object({
  columns: z.array(z.string()).optional().describe("Rename columns of the input: old=new,…"),
  header: z.array(z.string()).optional().describe("Column names, for a file that has no header"),
  headerLine: z.number().int().min(1).optional().describe("The line that holds the header, if it is not found"),
  encoding: z.string().optional().describe("Text encoding, if not UTF-8, UTF-16 or Windows-1252"),
  delimiter: z.string().optional().describe("Field separator, if it is not found: one character, or tab"),
  decimal: z.enum([".", ","]).optional().describe("Decimal mark, where the numbers do not show it"),
  dateOrder: z.enum(["mdy", "dmy", "ymd"]).optional().describe("Order of month, day and year in dates like 01/02/03"),
  missing: z.array(z.string()).optional().describe("Texts that mean no value, instead of NA, NULL, nan and the like"),
  sheet: z.string().optional().describe("Worksheet to read from an xlsx file"),
  records: z.string().optional().describe("Key of the list that holds the rows, in a JSON object"),
  padShortRows: z.boolean().optional().describe("Take the fields that a short row lacks as empty"),
  literal: z.boolean().optional().describe("Guess nothing: skip no line, and keep undeclared columns as written"),
  maxRejects: z.number().min(0).max(1).optional().describe(
    `Share of unreadable rows to allow; ${USUAL_MAX_REJECTS} unless given`,
  ),
});

export type ReadParams = z.output<typeof readOptions>;

/** Only the reading flags among a workflow's params, so that no other param reruns the stage that reads. */
export function readParams(params: ReadParams): ReadParams {
  return readOptions.parse(params);
}
