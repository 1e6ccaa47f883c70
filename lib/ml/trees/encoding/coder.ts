import { joined } from "../arrays.ts";

/** Turns a feature's value into `width` bytes of a row: none for a constant feature. */
export type Coder = NumberCoder | CategoryCoder;

export interface NumberCoder {
  readonly kind: "number";
  readonly width: number;
  readonly edges: Float64Array;
  readonly missingBin: number;
}

export interface CategoryCoder {
  readonly kind: "category";
  readonly width: number;
  readonly levels: number;
  /** The bytes of each level, and then of an unseen one. In training, such a table for each fold may follow. */
  readonly table: Uint8Array;
}

/** One way for a split to read one of a feature's bytes. */
export interface View {
  /** Which of the feature's bytes. */
  readonly byte: number;
  /** The byte is below this. */
  readonly bins: number;
  /** The rank of each bin. Without it, bins rank as they are numbered. */
  readonly order?: Uint8Array;
  /** The rank of the missing numbers, first or last, if training had any. */
  readonly missingRank?: number;
  /** The bins are levels, for the learner to group as it likes. */
  readonly isUnordered?: boolean;
  /** The class whose share this is. */
  readonly label?: number;
}

export interface EncodedFeature {
  readonly coder: Coder;
  readonly views: readonly View[];
}

export type CoderArrays = {
  readonly layout: Int32Array;
  readonly widths: Uint8Array;
  readonly edgeCounts: Uint8Array;
  readonly missingBins: Uint8Array;
  readonly edges: Float64Array;
  readonly tables: Uint8Array;
};

export function tableLength({ levels, width }: Pick<CategoryCoder, "levels" | "width">): number {
  return (levels + 1) * width;
}

export function packCoders(coders: readonly Coder[]): CoderArrays {
  const numbers = coders.filter((coder) => coder.kind === "number");
  const categories = coders.filter((coder) => coder.kind === "category");
  return {
    layout: Int32Array.from(coders, (coder) => coder.kind === "category" ? coder.levels : -1),
    widths: Uint8Array.from(coders, ({ width }) => width),
    edgeCounts: Uint8Array.from(numbers, ({ edges }) => edges.length),
    missingBins: Uint8Array.from(numbers, ({ missingBin }) => missingBin),
    edges: joined(numbers.map(({ edges }) => edges), new Float64Array()),
    tables: joined(categories.map((coder) => coder.table.subarray(0, tableLength(coder))), new Uint8Array()),
  };
}

export function unpackCoders({ layout, widths, edgeCounts, missingBins, edges, tables }: CoderArrays): Coder[] {
  let [numbers, edgesEnd, tablesEnd] = [0, 0, 0];
  return Array.from(layout, (levels, at): Coder => {
    const width = widths[at];
    if (levels >= 0) {
      const table = tables.subarray(tablesEnd, tablesEnd += tableLength({ levels, width }));
      return { kind: "category", width, levels, table };
    }
    const own = edges.subarray(edgesEnd, edgesEnd += edgeCounts[numbers]);
    return { kind: "number", width, edges: own, missingBin: missingBins[numbers++] };
  });
}
