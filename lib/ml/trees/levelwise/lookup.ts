import type { Dataset } from "../../estimator.ts";
import { checkLayout } from "../../training.ts";
import { joined } from "../arrays.ts";
import { unpackCoders } from "../encoding/coder.ts";
import { RowEncoder } from "../encoding/matrix.ts";
import { LEAF, type TreeArrays } from "../nodes.ts";

const QUESTIONS = 6;

/**
 * Finds a row's leaves without walking. A symmetric tree asks only six different questions, so their answers, as bits,
 * index a table of its leaves.
 */
export class LeafLookup {
  readonly #encoder: RowEncoder;
  readonly #bytes: Uint8Array;
  /** The row's rank in each column, numbered from 1 as tests are. An unused question reads the 0 before them. */
  readonly #ranks: Uint8Array;
  readonly #leaves: Int32Array;

  private constructor(
    private readonly arrays: TreeArrays,
    /** Each is a test, shifted left by 8 bits, and its threshold. */
    private readonly questions: Int32Array,
    private readonly tables: Uint8Array,
    private readonly firstLeaves: Int32Array,
  ) {
    this.#encoder = new RowEncoder(unpackCoders(arrays));
    this.#bytes = new Uint8Array(this.#encoder.width);
    this.#ranks = new Uint8Array(arrays.slots.length + 1);
    this.#leaves = new Int32Array(firstLeaves.length);
  }

  /** None if a tree asks more questions. */
  static of(arrays: TreeArrays): LeafLookup | undefined {
    const { tests, thresholds } = arrays;
    const [questions, firstLeaves, tables] = [[] as number[], [] as number[], [] as Uint8Array[]];
    for (let node = 0, leaf = 0; node < tests.length;) {
      const [asked, table, first] = [[] as number[], new Uint8Array(1 << QUESTIONS), leaf];
      const fill = (known: number, answers: number): void => {
        const own = node++;
        if (tests[own] === LEAF) {
          const open = table.length - 1 & ~known;
          for (let others = open; others > 0; others = others - 1 & open) table[answers | others] = leaf - first;
          table[answers] = leaf++ - first;
          return;
        }
        const question = tests[own] << 8 | thresholds[own];
        const bit = 1 << (asked.includes(question) ? asked.indexOf(question) : asked.push(question) - 1);
        fill(known | bit, answers);
        fill(known | bit, answers | bit);
      };
      fill(0, 0);
      if (asked.length > QUESTIONS) return undefined;
      for (let at = 0; at < QUESTIONS; at++) questions.push(asked[at] ?? 0);
      firstLeaves.push(first);
      tables.push(table);
    }
    return new LeafLookup(
      arrays,
      new Int32Array(questions),
      joined(tables, new Uint8Array()),
      new Int32Array(firstLeaves),
    );
  }

  /** As `Router.leavesOf`. */
  leavesOf(data: Dataset, row: number): Int32Array {
    const { questions, tables, firstLeaves, arrays: { layout, slots, orders, orderStarts } } = this;
    const [bytes, ranks, leaves] = [this.#bytes, this.#ranks, this.#leaves];
    checkLayout(data, layout);
    this.#encoder.writeOne(data, row, bytes);
    for (let column = 0; column < slots.length; column++) {
      ranks[column + 1] = orders[orderStarts[column] + bytes[slots[column]]];
    }
    for (let tree = 0, at = 0; tree < leaves.length; tree++) {
      let answers = 0;
      for (let bit = 0; bit < QUESTIONS; bit++) {
        const question = questions[at++];
        answers |= (question & 255) - ranks[question >> 8] >>> 31 << bit;
      }
      leaves[tree] = firstLeaves[tree] + tables[tree << QUESTIONS | answers];
    }
    return leaves;
  }
}
