/** Written tickets hold five letters at most, and hand-held devices two. BL and GR are left out: each may be two colours. */
export const COLOR_SPELLINGS: Readonly<Record<string, readonly string[]>> = {
  black: ["BK", "BLK", "BLA", "BLAC", "BLCK", "BLAK", "BLAKC", "BLACL", "BALCK", "BLKK"],
  white: ["WH", "WHT", "WT", "WHI", "WHIT", "WHTE", "W"],
  gray: ["GREY", "GY", "GRY", "LTGY", "DKGY"],
  silver: ["SILVE", "SILVR", "SILV", "SIL", "SL", "SLV", "SLVR", "SLR", "SV"],
  blue: ["BLU", "DKBL", "LTBL", "NAVY"],
  red: ["RD", "DKRD"],
  green: ["GRN", "GN", "GREN"],
  brown: ["BR", "BRN", "BRWN", "BN", "BWN", "BRW", "BRO", "BROW"],
  tan: ["TN"],
  gold: ["GL", "GLD", "GD"],
  yellow: ["YELLO", "YELL", "YEL", "YW", "YL", "YELLW"],
  orange: ["ORANG", "ORAN", "OR", "ORG"],
  maroon: ["MAROO", "MR", "MAR", "MARON"],
  burgundy: ["BURGU", "BURG", "BURGA", "BUR"],
  purple: ["PURPL", "PURP", "PUR", "PR"],
  beige: ["BGE", "BIEGE"],
  pink: ["PK"],
};

export const COLOR_NAMES: readonly string[] = Object.keys(COLOR_SPELLINGS);

/** The colour that a cell names. A spelling that is not listed stands for itself, so BL and BK/WH are their own. */
export function colorOf(cell: string): string {
  const spelling = cell.toUpperCase().replace(/^[^A-Z0-9]+|[^A-Z0-9]+$/g, "");
  return COLOR_NAMES.find((name) => COLOR_SPELLINGS[name].includes(spelling)) ?? spelling.toLowerCase();
}
