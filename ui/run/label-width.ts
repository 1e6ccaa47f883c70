/*
 * The server cannot measure the browser's font. These widths, at 13 pixels and semi-bold, are those of a wide one, and
 * the label is then drawn in a box that clips it.
 */
const WIDTHS: readonly (readonly [RegExp, number])[] = [
  [/^[ijl.,:;'|! ]/, 4.8],
  [/^[ftrI()[\]/-]/, 6.4],
  [/^[mwMW@%&#æœ]/, 14.4],
  [/^[\p{Extended_Pictographic}\p{Regional_Indicator}]/u, 18],
  [/^(?=\p{Lu})\p{Script=Latin}/u, 11],
  [/^[\p{Script=Latin}\d_]/u, 9.2],
];
const OTHER_WIDTH = 14;
const WIDEST_LABEL = 230;

const segmenter = new Intl.Segmenter();
const widthOf = (letter: string): number => WIDTHS.find(([kind]) => kind.test(letter))?.[1] ?? OTHER_WIDTH;

/** A long name loses its middle, since such names tend to differ at one end or the other. */
export function fitLabel(name: string): { readonly text: string; readonly width: number } {
  const letters = Array.from(segmenter.segment(name), ({ segment }) => segment);
  let width = letters.reduce((sum, letter) => sum + widthOf(letter), 0);
  if (width <= WIDEST_LABEL) return { text: name, width };
  const take = (): number => widthOf(letters.splice(letters.length >> 1, 1)[0]);
  for (width += OTHER_WIDTH; width > WIDEST_LABEL;) width -= take();
  return { text: letters.toSpliced((letters.length + 1) >> 1, 0, "…").join(""), width };
}
