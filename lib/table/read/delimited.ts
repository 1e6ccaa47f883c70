import { CHUNK_BYTES, joinBytes } from "./chunks.ts";
import { findDialect } from "./dialect.ts";
import { utf8Chunks } from "./encoding.ts";
import { splitFields } from "./fields.ts";
import { hintsFrom } from "./hints.ts";
import { findLayout } from "./layout.ts";
import { checkRowSize, LIMITS } from "./limits.ts";
import type { Intake } from "./part.ts";
import { placeOf } from "./report.ts";
import { CR, LF, Scanner } from "./scanner.ts";
import { Screen } from "./screen.ts";
import type { Input } from "./unpack.ts";

/** The header is looked for once this many rows have arrived, however long they are. */
const ROWS_TO_START = 3;

/** Reads CSV and its relatives as a stream. */
export async function readDelimited(input: Input, intake: Intake): Promise<void> {
  let reader: RowReader | undefined;
  const line = (): number => reader?.scanner.nextLine ?? 1;
  let rest: Uint8Array = new Uint8Array();
  for await (const { bytes, isLast } of utf8Chunks(input, intake, line)) {
    rest = joinBytes([rest, bytes]);
    if (isLast && rest.length > 0 && rest.at(-1) !== LF) rest = joinBytes([rest, Uint8Array.of(LF)]);
    if (isLast || bytes.some(isLineEnd)) {
      reader ??= startReading(input.name, rest, isLast, intake);
      rest = reader?.read(rest, isLast) ?? rest;
    }
    if (intake.room <= 0) break;
    // The slack lets the scanner first give up on a quote that never closes.
    checkRowSize(placeOf(input.name, line()), rest.length - 2 * CHUNK_BYTES);
  }
  reader?.screen.finish();
}

function isLineEnd(byte: number): boolean {
  return byte === LF || byte === CR;
}

function startReading(file: string, head: Uint8Array, isWhole: boolean, intake: Intake): RowReader | undefined {
  const { delimiter, sample } = findDialect(file, head, isWhole, intake.options.delimiter);
  if (sample.length < (isWhole || head.length > LIMITS.rowBytes ? 1 : ROWS_TO_START)) return undefined;
  const { names, lastHeadLine } = findLayout(file, sample, intake.options, intake.report);
  const screen = new Screen(intake, file, { delimiter, ...hintsFrom(sample) }, names);
  return new RowReader(screen, delimiter, lastHeadLine);
}

/** Leaves ordinary rows as bytes for the fast path, and decodes any other row for the screen to judge. */
class RowReader {
  readonly scanner: Scanner;

  constructor(readonly screen: Screen, readonly delimiter: string, readonly lastHeadLine: number) {
    this.scanner = new Scanner(delimiter);
  }

  /** Returns the bytes of the unfinished row at the end. */
  read(bytes: Uint8Array, isLast: boolean): Uint8Array {
    const { scanner, screen } = this;
    scanner.load(bytes, isLast);
    while (scanner.next()) {
      if (scanner.line <= this.lastHeadLine) continue;
      if (scanner.start === scanner.end) screen.skipBlank(scanner.line);
      else if (this.#isOrdinary()) scanner.keep();
      else this.#screenRow();
    }
    screen.writer.addScanned(scanner);
    return bytes.subarray(scanner.position);
  }

  #isOrdinary(): boolean {
    const { scanner, screen, screen: { width } } = this;
    return scanner.regular && scanner.fields >= width && scanner.isEmptyFrom(width) &&
      (width === 1 || !scanner.isEmptyFrom(1)) && scanner.end - scanner.start <= LIMITS.rowBytes &&
      !screen.isHolding && !screen.leads.match(scanner.bytes, scanner.start, scanner.end);
  }

  #screenRow(): void {
    const { scanner, screen, screen: { file, intake } } = this;
    checkRowSize(placeOf(file, scanner.line), scanner.end - scanner.start);
    screen.writer.addScanned(scanner);
    let fields = this.#split();
    // Several lines that do not make a row are more likely a stray quote than one row.
    if (scanner.nextLine > scanner.line + 1 && fields?.length !== screen.width) {
      scanner.keepToFirstLine();
      fields = this.#split();
    }
    if (fields) screen.offer(fields, scanner.line);
    else intake.reject(file, scanner.line, "a quote opens and never closes");
  }

  #split(): string[] | undefined {
    return splitFields(this.scanner.text().replace(/^\ufeff/, ""), this.delimiter);
  }
}
