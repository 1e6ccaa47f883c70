/** The normal quantile for 95% confidence. */
const Z = 1.959963984540054;

/** Wilson's 95% interval for a share. Unlike the usual one, it holds for few trials and stays within 0 and 1. */
export function wilsonInterval(successes: number, trials: number): { low: number; high: number } {
  const centre = (successes + Z ** 2 / 2) / (trials + Z ** 2);
  const radius = Z * Math.sqrt(successes * (trials - successes) / trials + Z ** 2 / 4) / (trials + Z ** 2);
  return { low: successes === 0 ? 0 : centre - radius, high: successes === trials ? 1 : centre + radius };
}
