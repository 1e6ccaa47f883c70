import { QuiverError } from "../../base/errors.ts";
import { headerKey } from "../../table/text/header-key.ts";

/** The user's `--columns old=new,…`. */
export class Renames {
  readonly #pairs: readonly { old: string; target: string }[];

  constructor(pairs: readonly string[]) {
    this.#pairs = pairs.map((pair) => {
      const [, old, target] = /^(.+)=([^=]+)$/.exec(pair.trim()) ?? [];
      if (!old) throw new QuiverError(`--columns takes renames like old=new,other=name, but got "${pair}".`);
      return { old: old.trim(), target: target.trim() };
    });
  }

  /** Among `siblings` that differ only in spelling, a rename applies to the one spelled as it is. */
  targetOf(name: string, siblings: readonly string[] = []): string | undefined {
    return this.#pairs.find(({ old }) =>
      old === name || (headerKey(old) === headerKey(name) && !siblings.includes(old))
    )
      ?.target;
  }

  /** The old names that match none of these. */
  unused(names: readonly string[]): string[] {
    const keys = new Set(names.map(headerKey));
    return this.#pairs.map(({ old }) => old).filter((old) => !keys.has(headerKey(old)));
  }
}
