import { userFrames } from "../../dag/call-site.ts";
import type { Task } from "../../dag/task.ts";
import { labelOfBinding } from "./code-graph.ts";
import { locatePath } from "./locations.ts";
import type { Modules } from "./modules.ts";
import { hashOf, type Part } from "./part.ts";
import { DEFAULT_EXPORT } from "./syntax/outline.ts";
import type { ValueGraph } from "./value-graph.ts";
import type { Site } from "./values/functions.ts";
import { isObject } from "./values/objects.ts";

const MOST_COMPARED = 200;
const CAPTURED_MEMORY: Part = { memory: "captured values" };

/** A task as the two values that decide what it does. */
export interface TaskValues {
  readonly run: object;
  /** Its ports and options. */
  readonly declaration: object;
}

/** What one task holds itself, and the top-level code that this leads to. */
export interface OwnParts {
  readonly roots: readonly Part[];
  readonly isOpaque: boolean;
  /** `names` gives the id of each value that the task also reaches by a top-level name. */
  parts(names: ReadonlyMap<unknown, string>): Part[];
}

export function valuesOf({ run, origin: _, ...declaration }: Task): TaskValues {
  return { run, declaration };
}

/** Reads tasks as they are in memory, so it does not matter how they were made: directly, by a factory or in a loop. */
export class TaskReader {
  readonly #labels = new Map<Site | object, string>();

  constructor(private readonly values: ValueGraph, private readonly modules: Modules) {}

  read(task: Task, { run, declaration }: TaskValues): OwnParts {
    const { heap } = this.values;
    const { kind, fields, site, captured = [], isOpaque = false } = heap.contentsOf(run);
    const declared = heap.digestOf(declaration);
    const digests = fields.map(([, value]) => heap.digestOf(value));
    const rest = digests.slice(captured.length).map(({ text }, index) => [fields[captured.length + index][0], text]);
    // Reading a stack is slow, and a loop may make thousands of tasks in one place.
    const named = this.#nameOfRun(run, site);
    const label = this.#labels.getOrInsertComputed(site && !named ? site : task, () => this.#placeOf(task));
    return {
      roots: [
        ...site ? [this.values.site(site)] : [],
        ...[declared, ...digests].flatMap((d) => this.values.partsOf(d)),
        ...site?.writesCaptured || digests.some(({ canRemember }) => canRemember) ? [CAPTURED_MEMORY] : [],
      ],
      isOpaque: isOpaque || [declared, ...digests].some(({ isOpaque }) => isOpaque),
      parts: (names) => [
        { label, hash: hashOf("task", declared.text, rest, named ? undefined : kind) },
        ...named ? [{ label: named, hash: hashOf("run", kind) }] : [],
        ...captured.map(([name, value], index) => ({
          label: `captured value \`${name}\``,
          hash: hashOf(name, digests[index].text, this.#namesWithin(value, names)),
        })),
      ],
    };
  }

  /** Which top-level objects a captured value is or holds: two with equal contents still differ to `mode === FAST`. */
  #namesWithin(value: unknown, names: ReadonlyMap<unknown, string>): (string | undefined)[] {
    const within = names.size > 0 ? [value] : [];
    for (const item of within) {
      if (!isObject(item) || names.has(item)) continue;
      const { fields } = this.values.heap.contentsOf(item);
      within.push(...fields.slice(0, MOST_COMPARED - within.length).map(([, field]) => field));
    }
    return within.map((item) => names.get(item));
  }

  /** The label of a `run` that is a top-level function of its own. */
  #nameOfRun(run: object, site: Site | undefined): string | undefined {
    const name = Reflect.getOwnPropertyDescriptor(run, "name")?.value;
    return site?.module?.declarations.has(name) ? labelOfBinding(site.module, name) : undefined;
  }

  #placeOf(task: Task): string {
    const [frame] = userFrames(task.origin);
    if (!frame || locatePath(frame.path).kind !== "code") return "the task";
    const module = this.modules.at(frame.path);
    const [name] = module.units.findLast(({ line }) => line <= frame.line)?.names ?? [];
    const isInline = name === undefined || (name === DEFAULT_EXPORT && module === this.modules.workflow);
    return isInline ? `the task in ${module.label}` : labelOfBinding(module, name);
  }
}
