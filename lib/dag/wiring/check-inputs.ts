import { canonical } from "../../table/types/names.ts";
import type { z } from "zod";
import { findNonJson, preview } from "../../base/json.ts";
import { didYouMean } from "../../base/text/suggest.ts";
import { isOnDisk, Output, outputsIn, replaceOutputs } from "../output.ts";
import { type InputPort, type OutputPort, type RequiredPort, withoutOptional } from "../ports.ts";
import type { Task } from "../task.ts";

/** What is wrong with a stage's inputs, if anything. It repeats `deno check`, which a run does not wait for. */
export function findInputFault(task: Task, inputs: Record<string, unknown>, over?: string): string | undefined {
  const declared = Object.keys(task.inputs);
  const stray = Object.keys(inputs).find((name) => !declared.includes(name));
  if (stray !== undefined) return `its task has no input "${stray}".${didYouMean(stray, declared)}`;
  for (const [name, port] of Object.entries(task.inputs)) {
    const fault = name === over ? listFault(withoutOptional(port), inputs[name]) : faultOf(port, inputs[name]);
    if (fault) return `input "${name}" ${fault}.`;
  }
  return undefined;
}

/** A schema's complaints in one line. */
export function describeIssues(error: z.ZodError): string {
  return error.issues.slice(0, 3).map(({ path, message }) => path.length ? `${message} at ${path.join(".")}` : message)
    .join("; ");
}

function faultOf(port: InputPort, given: unknown): string | undefined {
  if (port.kind === "optional") return given === undefined ? undefined : faultOf(port.item, given);
  if (port.kind === "value") return valueFault(given, port.schema);
  if (given === undefined) return "is missing";
  if (port.kind === "list") return listFault(port.item, given);
  if (port.kind === "source") {
    if (isOnDisk(given)) return isList(given) ? `takes one source, but "${given.stage}" is mapped` : undefined;
    if (given instanceof Output) return valueFault(given);
    return typeof given === "string" && given !== "" ? undefined : `takes a path or URL, not ${preview(given)}`;
  }
  if (!(given instanceof Output)) {
    const wayOut = port.kind === "file" || port.kind === "folder" ? "; for a path, declare it with source()" : "";
    return `takes another stage's ${port.kind} output, not a plain value${wayOut}`;
  }
  if (isList(given)) return `takes one ${port.kind}, but "${given.stage}" is mapped; declare it with list(…)`;
  return edgeFault(port, given);
}

function listFault(item: RequiredPort, given: unknown): string | undefined {
  if (item.kind === "source" && isOnDisk(given)) {
    return isList(given) ? undefined : `takes a list, but "${given.stage}" gives one ${given.port.kind}`;
  }
  if (item.kind === "source" && Array.isArray(given) && given.some(isOnDisk) && !given.every(isOnDisk)) {
    return "takes a list of paths or a list of stages' files, not both in one";
  }
  if (Array.isArray(given)) return given.map((one) => faultOf(item, one)).find(Boolean);
  if (item.kind === "source") return faultOf(item, given);
  if (given instanceof Output && item.kind === "value") return valueFault(given);
  if (given instanceof Output && isList(given) && item.kind !== "list") return edgeFault(item, given);
  return "takes a list";
}

function isList(output: Output): boolean {
  return output.gathered && output.fields.length === 0;
}

function edgeFault(port: OutputPort, { port: produced, stage }: Output): string | undefined {
  if (port.kind !== produced.kind) return `takes ${port.kind} data, but "${stage}" gives ${produced.kind} data`;
  if (port.kind !== "table" || produced.kind !== "table") return undefined;
  for (const [column, type] of Object.entries(port.columns)) {
    const found = produced.columns[column];
    if (found === undefined) return `needs column "${column}", which the output of "${stage}" does not declare`;
    if (canonical(found) !== canonical(type)) {
      return `needs column "${column}" as ${type}, but "${stage}" gives ${found}`;
    }
  }
  return undefined;
}

function valueFault(given: unknown, schema?: z.ZodType): string | undefined {
  const outputs = outputsIn(given);
  const misfit = outputs.find(({ port }) => port.kind !== "value");
  if (misfit) return `takes a value, but "${misfit.stage}" gives ${misfit.port.kind} data`;
  const nonJson = findNonJson(outputs.length ? replaceOutputs(given, () => null) : given);
  if (nonJson) return `holds ${nonJson}, which JSON cannot carry; pass text, numbers, lists and plain objects`;
  const parsed = outputs.length ? undefined : schema?.safeParse(given);
  if (!parsed || parsed.success) return undefined;
  return given === undefined ? "is missing" : `cannot be ${preview(given)}: ${describeIssues(parsed.error)}`;
}
