/** Runs a `python` task's function in a warm interpreter. */
import { join } from "node:path";
import { QuiverError } from "../base/errors.ts";
import { statIfPresent } from "../base/files.ts";
import * as report from "../cache/reads/report.ts";
import type { TaskContext } from "../dag/context.ts";
import { type InputPort, type OutputPort, withoutOptional } from "../dag/ports.ts";
import { type Inputs, SOLE_OUTPUT } from "../dag/task.ts";
import type { Table } from "../table/table.ts";
import { findPython } from "./find-python.ts";
import { Interpreter } from "./interpreter.ts";
import type { Input, Installed, Read } from "./protocol.ts";
import { PYTHON_ITSELF, RUNNER, versionIn } from "./versions-fact.ts";

export interface PythonCall {
  readonly script: string;
  readonly function: string;
  readonly inputs: Inputs;
  readonly outputs: Readonly<Record<string, OutputPort>>;
}

const MOST_WARM = 3;
// Native code seldom gives memory back.
const RETIRE_ABOVE_GROWTH_BYTES = 700e6;

/** The least recently used comes first. */
const warm = new Map<string, Interpreter>();

export async function callPython(
  { script, function: name, inputs, outputs }: PythonCall,
  received: Readonly<Record<string, unknown>>,
  context: TaskContext,
): Promise<unknown> {
  const { scratch, threads, attempt } = context;
  const request = {
    function: name,
    inputs: mapValues(inputs, (port, input) => asInput(port, received[input], scratch)),
    outputs: mapValues(outputs, ({ kind }) => kind),
    ...{ cwd: report.accountedFor(() => Deno.cwd()), scratch, threads, attempt },
  };
  const [key, interpreter] = report.accountedFor(() => takeInterpreter(script, threads));
  const done = await interpreter.call(request, context).catch((error) => {
    interpreter.stop();
    throw error;
  });
  if (done.grewBy > RETIRE_ABOVE_GROWTH_BYTES) interpreter.stop();
  else warm.set(key, interpreter);
  reportReads(done.reads, script, interpreter.installed!);
  const returned = mapValues(outputs, (port, output) => asReturned(port, done.outputs[output]));
  return SOLE_OUTPUT in returned ? returned[SOLE_OUTPUT] : returned;
}

function takeInterpreter(script: string, threads: number): [key: string, Interpreter] {
  if (!statIfPresent(script)?.isFile) throw new QuiverError(`There is no script at ${script}. Check the task's path.`);
  const python = findPython(script);
  const key = JSON.stringify([python, script, threads]);
  const found = warm.get(key);
  warm.delete(key);
  if (found?.isCurrent) return [key, found];
  found?.stop();
  for (const [oldest, interpreter] of [...warm].slice(0, 1 - MOST_WARM)) {
    interpreter.stop();
    warm.delete(oldest);
  }
  return [key, new Interpreter(python, script, threads)];
}

function asInput(declared: InputPort, data: unknown, scratch: string): Input {
  const port = withoutOptional(declared);
  if (data === undefined) return { kind: "absent" };
  if (port.kind === "value") return { kind: "value", value: data };
  if (port.kind === "list") {
    return { kind: "list", items: (data as unknown[]).map((item) => asInput(port.item, item, scratch)) };
  }
  if (port.kind !== "bytes") return { kind: port.kind, path: port.kind === "table" ? (data as Table).path : `${data}` };
  const path = join(scratch, crypto.randomUUID());
  Deno.writeFileSync(path, data as Uint8Array);
  return { kind: "bytes", path };
}

function asReturned(port: OutputPort, data: unknown): unknown {
  if (port.kind === "bytes") return Deno.readFileSync(data as string);
  if (port.kind === "table") return framesIn(data as string[]);
  // Python has one None for both.
  const isNothing = port.kind === "value" && data === null && !port.schema.safeParse(null).success;
  return isNothing && port.schema.safeParse(undefined).success ? undefined : data;
}

async function* framesIn(paths: readonly string[]): AsyncGenerator<unknown> {
  const { framesOfArrow } = await import("../table/arrow/frames.ts");
  for (const path of paths) yield* framesOfArrow(path);
}

function reportReads(reads: readonly Read[], script: string, installed: Installed): void {
  const reportVersion = (label: string, name: string): void => {
    const value = report.accountedFor(() => versionIn(installed, name));
    report.reportFact({ label, module: "lib/python/versions-fact", argument: name, path: script, value });
  };
  reportVersion("the version of Python", PYTHON_ITSELF);
  reportVersion("Quiver's Python runner", RUNNER);
  report.reportVariable("PYTHONPATH");
  // A copy of the environment gets every variable by name. The cache knows which of them to overlook.
  const tookEnvironment = reads.some(([kind]) => kind === "environment");
  if (tookEnvironment) Deno.env.toObject();
  for (const [kind, name] of reads) {
    if (kind === "file") report.reportFile(name);
    else if (kind === "listing") report.reportListing(name);
    else if (kind === "write") report.reportWrite(name);
    else if (kind === "unwatched") report.reportUnwatched(name);
    else if (kind === "package") reportVersion(`the Python package ${name}`, name);
    else if (!tookEnvironment) report.reportVariable(name);
  }
}

function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  convert: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, convert(value, name)]));
}
