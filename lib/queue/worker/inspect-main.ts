/** The process behind `inspectCode`, which sees the code as it is now. It reads a question and writes an inspection. */
import { explain } from "../../base/errors.ts";
import { codeMarkOf } from "../../cache/manifest.ts";
import { prepare } from "../../engine/plan/prepare.ts";
import { codeOfStages } from "../briefing.ts";
import type { CodeInspection, Question } from "./inspect.ts";

async function inspect({ request, expected }: Question): Promise<CodeInspection> {
  const prepared = await prepare(request);
  const hashes = [...prepared.code.values()].map(({ mark }) => mark.hash);
  const files = [...new Set([...prepared.code.values()].flatMap(({ files }) => files))];
  const code = codeOfStages(prepared);
  const known = new Set(expected.tasks.map(({ parts }) => codeMarkOf(parts).hash));
  if (hashes.every((hash) => known.has(hash))) return { code, files, unverifiable: [] };
  // Either the code differs, or a task holds something unreadable and has another fingerprint each time.
  const again = [...(await prepare(request)).code.values()];
  const unverifiable = hashes.flatMap((hash, task) => again[task]?.mark.hash === hash ? [] : task);
  return { code, files, unverifiable };
}

const [path] = Deno.args;
const answer = await inspect(JSON.parse(Deno.readTextFileSync(path))).catch((error) => ({ error: explain(error) }));
Deno.writeTextFileSync(`${path}.answer`, JSON.stringify(answer));
Deno.exit();
