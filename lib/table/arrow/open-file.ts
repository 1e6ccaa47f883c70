/** Opening a file costs more than reading a small buffer from it, so reads in one turn of the event loop share a handle. */
import { readAt } from "../../base/files.ts";

const MOST_OPEN = 8;

const handles = new Map<OpenFile, Deno.FsFile>();

export class OpenFile {
  constructor(readonly path: string) {}

  /** Fills `bytes` from `position` on. */
  read(position: number, bytes: Uint8Array): Uint8Array {
    const file = handles.get(this) ?? this.#open();
    if (readAt(file, position, bytes).length === bytes.length) return bytes;
    throw new Error(`${this.path} ends before byte ${position + bytes.length}`);
  }

  #open(): Deno.FsFile {
    if (handles.size === 0) queueMicrotask(closeAll);
    if (handles.size === MOST_OPEN) closeAll();
    const file = Deno.openSync(this.path);
    handles.set(this, file);
    return file;
  }
}

function closeAll(): void {
  for (const file of handles.values()) file.close();
  handles.clear();
}
