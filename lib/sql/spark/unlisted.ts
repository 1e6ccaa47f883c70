/** Finds what a query uses on the cluster that is not among its inputs, so that the cache cannot check it. */
import type { Statement } from "../tokens.ts";

const TEMPORARY_VIEW = /^create (or replace )?temp(orary)? view\b/;
const SETTING = /^(set|declare)\b/;
const DATA = /^(?!LocalRelation|OneRowRelation|CTERelation)\w*(Relation|Scan|RDD)/;

/** Whether it only prepares the session, so that what it reads shows in the plan of the last statement. */
export function isPreparation({ tokens }: Statement): boolean {
  const words = wordsOf({ tokens });
  return TEMPORARY_VIEW.test(words) || (SETTING.test(words) && !/\b(select|from|table)\b/.test(words));
}

export function isQuery(statement: Statement): boolean {
  const words = wordsOf(statement);
  return /^(select|with|from|values|table)\b/.test(words) && !/\b(insert (into|overwrite)|merge into)\b/.test(words);
}

function wordsOf({ tokens }: Pick<Statement, "tokens">): string {
  return tokens.filter(({ kind }) => kind === "name").map(({ text }) => text.toLowerCase()).join(" ");
}

/** `plans` is what Spark explains. A plan in a form that is not known here counts as reading something. */
export function readsUnlisted(plans: string, inputs: readonly string[]): boolean {
  const analyzed = /== Analyzed Logical Plan ==\n.*\n([^]*?)\n== Optimized/.exec(plans)?.[1];
  if (analyzed === undefined) return true;
  const views = inputs.map((name) => `view (\`${name.toLowerCase()}\`,`);
  let inputDepth = Infinity;
  for (const line of analyzed.split("\n")) {
    const depth = line.search(/[^ :+-]/);
    if (depth < 0 || depth > inputDepth) continue;
    const node = line.slice(depth);
    inputDepth = views.some((view) => node.toLowerCase().startsWith(view)) ? depth : Infinity;
    if (DATA.test(node)) return true;
  }
  return false;
}
