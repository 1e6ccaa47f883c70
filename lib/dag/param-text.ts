import type { z } from "zod";
import { describeParams, type ParamInfo, type Params } from "./params.ts";
import type { Workflow } from "./workflow.ts";

const NUMBER = /^[+-]?(\d+([_,]\d{3})*\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A param's value from what was typed for it, in flags or a form. What fits nothing is left for the schema to refuse. */
export function paramFromText(workflow: Workflow, param: ParamInfo, texts: readonly string[]): unknown {
  const last = texts[texts.length - 1];
  if (texts.length === 1 && param.keywords.includes(last)) return last;
  const candidates = [last, scalarOf(last, param.types), jsonOf(last)];
  if (param.list) {
    const items = texts.flatMap((text) => text.split(",")).map((item) => item.trim()).filter((item) => item !== "");
    const json = jsonOf(last);
    candidates.unshift(Array.isArray(json) ? json : items.map((item) => scalarOf(item, param.types)), items);
  } else candidates.unshift(scalarOf(last, param.types));
  const field = workflow.params.shape[param.name] as z.ZodType;
  const fitting = candidates.findIndex((candidate) => field.safeParse(candidate).success);
  return candidates[Math.max(fitting, 0)];
}

export function paramsFromTexts(workflow: Workflow, texts: Readonly<Record<string, string>>): Params {
  const params = Object.keys(texts).length > 0 ? describeParams(workflow) : [];
  return Object.fromEntries(
    Object.entries(texts).map(([name, text]) => {
      const param = params.find((known) => known.name === name);
      return [name, param ? paramFromText(workflow, param, [text]) : text];
    }),
  );
}

function scalarOf(text: string, types: readonly string[]): unknown {
  const numeric = types.includes("number") || types.includes("integer");
  // A comma could be a decimal mark unless it stands between groups of three more than once.
  if (numeric && NUMBER.test(text) && text.split(",").length !== 2) return Number(text.replace(/[_,]/g, ""));
  if (types.includes("boolean") && (text === "true" || text === "false")) return text === "true";
  return types.includes("object") ? jsonOf(text) : text;
}

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
