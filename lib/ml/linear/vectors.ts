export function dot(left: Float64Array, right: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < left.length; at++) sum += left[at] * right[at];
  return sum;
}

/** `target += factor × other`. */
export function addScaled(target: Float64Array, factor: number, other: Float64Array): void {
  for (let at = 0; at < target.length; at++) target[at] += factor * other[at];
}

export function multiply(target: Float64Array, factor: number): void {
  for (let at = 0; at < target.length; at++) target[at] *= factor;
}
