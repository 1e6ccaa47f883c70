import { dirname } from "node:path";
import { lineageOf } from "./dependencies.ts";
import { isInside } from "./portable.ts";

/** Tells the audit log's lines that belong to asynchronous copies from the task's own reads. */
export class RunningCopies {
  #running = 0;
  #targets: string[] = [];
  /** Folders whose next line is a mere look. A line more counts, so that no listing is missed. */
  #looks: string[] = [];

  /** A copy looks at each folder above its target, lest one be the original, and once more at the nearest. */
  begin(target: string): void {
    this.#running++;
    this.#targets.push(target);
    this.#looks.push(dirname(target), ...lineageOf(dirname(target)));
  }

  end(): void {
    if (--this.#running === 0) [this.#targets, this.#looks] = [[], []];
  }

  explains(path: string): boolean {
    if (this.#targets.some((target) => isInside(target, path))) return true;
    const at = this.#looks.indexOf(path);
    return at >= 0 && this.#looks.splice(at, 1).length > 0;
  }
}
