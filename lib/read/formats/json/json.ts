import { QuiverError } from "../../../base/errors.ts";
import { isPlainObject } from "../../../base/json.ts";
import { decodeUtf8 } from "../../../table/strings.ts";
import { utf8Chunks } from "../encoding.ts";
import { withoutRemarks } from "../detect.ts";
import { parseJsonExactly } from "./parse.ts";
import { RecordWriter } from "./records.ts";
import { type JsonItem, JsonSplitter } from "./splitter.ts";
import { recordsIn } from "./wrappers.ts";
import { checkDocumentSize, checkRowSize } from "../../limits.ts";
import type { Intake } from "../../part.ts";
import { placeOf } from "../../report.ts";
import type { Input } from "../unpack.ts";

/** Reads a JSON array or JSON Lines as a stream, or one object that wraps the rows. */
export async function readJson(input: Input, intake: Intake): Promise<void> {
  let reader: ItemReader | undefined;
  for await (const { bytes, isLast } of utf8Chunks(input, intake, () => reader?.splitter.line ?? 1)) {
    const text = decodeUtf8(bytes);
    reader ??= new ItemReader(input.name, text, intake);
    reader.feed(text);
    if (isLast) reader.finish();
    if (intake.room <= 0) break;
  }
  reader?.records.finish();
}

class ItemReader {
  readonly splitter: JsonSplitter;
  readonly records: RecordWriter;
  /** Whether the first object could be the only one, and so wrap the rows. */
  #mayWrap: boolean;
  #first?: JsonItem;
  #longest = 0;

  constructor(readonly file: string, head: string, readonly intake: Intake) {
    this.#mayWrap = withoutRemarks(head).startsWith("{");
    const [first, second = ""] = withoutRemarks(head).split(/[\r\n]+/, 2);
    const isLines = this.#mayWrap && second.startsWith("{") && [first, second].some((line) => parseJsonExactly(line));
    this.splitter = new JsonSplitter(file, isLines && !/[[,]\s*$/.test(first));
    this.records = new RecordWriter(intake, file);
  }

  feed(text: string): void {
    const { file, splitter } = this;
    for (const item of splitter.feed(text)) {
      if (this.#mayWrap && !this.#first) this.#first = item;
      else this.#add(item);
    }
    if (this.#mayWrap && !this.#first) checkDocumentSize(file, splitter.pending.length, "a JSON array or JSON Lines");
    else checkRowSize(placeOf(file, splitter.line), splitter.pending.length);
  }

  finish(): void {
    const unfinished = this.splitter.finish();
    // Much longer than any row, it is a fault that has swallowed the rows after it.
    if (unfinished && !this.splitter.byLine && unfinished.text.length > 3 * this.#longest) {
      throw this.#notJson(unfinished);
    }
    if (unfinished) this.#add(unfinished, true);
    else if (this.splitter.inArray) {
      this.intake.report.note("The JSON array never closes, so rows may be missing", this.file);
    }
    if (!this.#first) return;
    const document = this.#parse(this.#first);
    if (!isPlainObject(document)) throw this.#notJson(this.#first);
    for (const record of recordsIn(document, this.file, this.intake)) this.records.add(record, 1);
  }

  #add(item: JsonItem, mayBeCut = false): void {
    const first = this.#first;
    [this.#first, this.#mayWrap] = [undefined, false];
    if (first) this.#add(first);
    checkRowSize(placeOf(this.file, item.line), item.text.length);
    this.#longest = Math.max(this.#longest, item.text.length);
    const record = this.#parse(item);
    if (record !== undefined) this.records.add(record, item.line);
    else if (this.splitter.byLine || mayBeCut) this.records.reject(item.line, "not valid JSON");
    else throw this.#notJson(item);
  }

  #parse({ text, line, keys }: JsonItem): unknown {
    const onRepeat = (): void =>
      this.intake.report.note("Gave the suffix _2 to a key that occurs twice in one object", placeOf(this.file, line));
    return parseJsonExactly(text, { keys, onRepeat });
  }

  #notJson({ line }: JsonItem): QuiverError {
    return new QuiverError(
      `${this.file} is not valid JSON: the value that starts on line ${line} is broken or cut short. Fix it or export it again.`,
    );
  }
}
