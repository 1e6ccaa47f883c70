/** The fields of the result `model` of `trainModel`. */
const FIELDS = ["name", "version", "promoted", "held", "reason", "champion"];

/** A saved model in words, if that is what the result is. The run's notes give the reason. */
export function savedModelText(result: object): string | undefined {
  if (Object.keys(result).length !== FIELDS.length || !FIELDS.every((field) => field in result)) return undefined;
  const { name, version, held, champion } = result as Record<string, unknown>;
  const saved = `${name}, version ${version}`;
  if (champion === version) return `${saved}: the champion, which predictions use`;
  const instead = champion ? `predictions still use the champion, ${champion}` : "there is no champion to predict with";
  return `${saved}: ${held ? "held for review" : "not promoted"}; ${instead}`;
}
