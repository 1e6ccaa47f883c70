import type { Random } from "../../lib/base/random.ts";
import { IMPORTS, KINDS, MOMENTS, spellingsOf, worldOf } from "./spellings.ts";

/** Every digit that an edit can change, by name. Each file and variable is written from these alone. */
export type Digits = Record<string, number>;

const READERS = 8;

/** Draws modules that each read one thing in one way, and for each two stages that may share a process. */
export function randomReads(random: Random) {
  const pick = <T>(items: readonly T[]) => items[random.below(items.length)];
  const readers = Array.from({ length: READERS }, (_, n) => {
    const kind = KINDS[n % KINDS.length];
    const name = kind === "variable" ? `WORLD_${n}` : `world/${n}`;
    const text = IMPORTS + pick(Object.values(MOMENTS))(pick(spellingsOf(kind, name)));
    return { n, kind, name, text, isLate: random.below(3) === 0 };
  });
  const worlds = (digits: Digits, isVariable: boolean) =>
    Object.assign(
      {},
      ...readers.filter(({ kind }) => (kind === "variable") === isVariable)
        .map(({ kind, name, n }) => worldOf(kind, name, digits[`world${n}`])),
    ) as Record<string, string | undefined>;
  return {
    names: readers.map(({ n }) => `world${n}`),
    files: (digits: Digits) => ({
      ...Object.fromEntries(readers.map(({ n, text }) => [`reader${n}.ts`, text])),
      ...worlds(digits, false),
    }),
    variables: (digits: Digits) => JSON.parse(JSON.stringify(worlds(digits, true))) as Record<string, string>,
    imports: readers.map(({ n, isLate }) => isLate ? "" : `import { f as reader${n} } from "./reader${n}.ts";`).join(
      "",
    ),
    stages: readers.flatMap(({ n, isLate }) =>
      ["a", "b"].map((twin) =>
        `stage("read${n}${twin}", task({ inputs: {}, output: value(z.any()),
          run: async () => ["${twin}", await ${
          isLate ? `(await import("./reader${n}.ts")).f` : `reader${n}`
        }()] }), {})`
      )
    ),
  };
}
