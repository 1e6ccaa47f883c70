import type { MachineRead, Watched, WatchScope } from "../cache/reads/reads.ts";
import type { Stored, StoredOutputs } from "../cache/stored.ts";
import type { RetryAdvice } from "../dag/task-errors.ts";
import type { JobEvent, WorkflowRef } from "../engine/executor.ts";

/*
 * A run puts its briefing and each job's files in the shared store, and a ticket for each job in a BullMQ queue.
 * Workers answer with messages on the run's Redis stream. BullMQ hands a dead worker's ticket to another.
 */

/** Raise it with any change here. A ticket's `version`, `runId` and `stage`, and a refusal, must keep their shape. */
export const PROTOCOL_VERSION = 5;

export const KEY_PREFIX = "quiver";
export const OBJECTS_FOLDER = "objects";
export const BRIEFING_NAME = /^runs\/[\w-]+\.json$/;
/** A run writes its briefing again this often, which tells a clean-up that it lives. */
export const RENEW_BRIEFING_MS = 3_600_000;

/** Each label has a queue of its own, beside the one that every worker serves. */
export function queueName(label: string | undefined): string {
  return label === undefined ? "stages" : `stages-${label}`;
}

/** What a worker needs to know once about a run. It holds no secret. */
export interface Briefing {
  readonly quiver: string;
  readonly startedAt: number;
  readonly workflow: WorkflowRef;
  readonly until?: readonly string[];
  /** The workflow's file from its project and from Quiver's own folder, where it lies inside them. */
  readonly relativePaths: { readonly project?: string; readonly quiver?: string };
  /** The values of the variables that tasks declare; null for an unset one. */
  readonly env: Readonly<Record<string, string | null>>;
  /** A digest of each declared secret, by which a worker knows whether it holds the same. */
  readonly secrets: Readonly<Record<string, string>>;
  readonly code: CodeOfStages;
}

/** Many stages share a task, so they point into a list. */
export interface CodeOfStages {
  readonly tasks: readonly {
    readonly parts: Readonly<Record<string, string>>;
    readonly secrets: readonly string[];
    readonly scope: WatchScope;
  }[];
  readonly taskOfStage: Readonly<Record<string, number>>;
}

/** An input with its files named by content. */
export type PackedInput =
  | Stored
  | { readonly kind: "json"; readonly json: string }
  | { readonly kind: "list"; readonly items: readonly PackedInput[] }
  | PackedSource;

export interface PackedSource {
  readonly kind: "source";
  readonly hash: string;
  /** On the run's machine. */
  readonly root: string;
  /** The file, folder or glob, from `root`. */
  readonly path: string;
  readonly files: Readonly<Record<string, Stored>>;
}

export interface Ticket {
  readonly version: number;
  readonly runId: string;
  /** The shared store, as the run reaches it. */
  readonly store: string;
  readonly stage: string;
  /** What the history calls this stage or item. */
  readonly name: string;
  readonly label?: string;
  readonly cache: boolean;
  readonly attempt: number;
  readonly allThreads: boolean;
  readonly inputs: Readonly<Record<string, PackedInput>>;
  /** With these, the worker only finds their present states, and does not run the stage. */
  readonly toCheck?: readonly MachineRead[];
}

/** How a worker's part in a job ends. */
export type JobEnding =
  | ({ readonly type: "succeeded"; readonly outputs: StoredOutputs } & Watched)
  | { readonly type: "found"; readonly states: readonly string[] }
  | { readonly type: "failed"; readonly error: string; readonly retry?: RetryAdvice }
  /** This worker must not run it, but another may. */
  | { readonly type: "refused"; readonly why: string }
  /** The worker is shutting down. */
  | { readonly type: "returned" }
  /** The task's code has no fixed fingerprint, so no worker can show that it has the same. */
  | { readonly type: "unverifiable" };

export interface Message {
  readonly jobId: string;
  /** 1 for the first worker that takes the job, 2 for the next. Only the latest is listened to. */
  readonly delivery: number;
  readonly worker: string;
  readonly events: readonly JobEvent[];
  readonly ending?: JobEnding;
}

export function briefingName(runId: string): string {
  return `runs/${runId}.json`;
}
