import { Buffer } from "node:buffer";
import { writeAll } from "../../../base/files.ts";
import type { Usage } from "../../../dag/report.ts";
import type { Job, JobEvent, JobOutcome, WorkflowRef } from "../../executor.ts";

/*
 * A worker takes orders as JSON lines on a pipe. Its messages share one pipe with all that the task and its subprocesses
 * print, marked by a random token. So they stay in order with the log, and get through while the task never yields.
 */

/** The file descriptor of the jobs' pipe. On stdin, a task or its subprocess would wait on it, or eat a job. */
export const JOB_DESCRIPTOR = 4;

export interface Assignment extends Omit<Job, "watch"> {
  readonly threads: number;
  /** The worker's own temporary folder, which is emptied after each job. */
  readonly scratch: string;
}

/** A further job of the last one's workflow. Its task begins at once, so the worker does not tell or note its start. */
export type FollowUp = Omit<Assignment, "workflow">;

/** What a worker does ahead of its first job. */
export interface Loading {
  readonly workflow: WorkflowRef;
  /** Whether that job is the first of its run. */
  readonly isFirst?: boolean;
}

/** The next one is sent only after the worker has answered this one. */
export type Order = Assignment | FollowUp | { readonly load: Loading };

export interface Done {
  readonly type: "done";
  readonly outcome: JobOutcome;
  readonly memory: number;
  readonly usage?: Usage;
  readonly setVariables?: boolean;
}

/** `stray` tells of an error from a job that has ended, which `folder` names. */
export type Message = JobEvent | Done | { readonly type: "loaded" } | {
  readonly type: "stray";
  readonly folder: string;
  readonly error: string;
};

// A longer write to a pipe may be interleaved with another process's, so a long message goes through a file.
const ATOMIC_BYTES = 4096;
const LONGEST_LINE_BYTES = 8000;
const NEWLINE = 10;
const encoder = new TextEncoder();

export function send(token: string, folder: string, message: Message): void {
  const json = JSON.stringify(message);
  let bytes = encoder.encode(`${token}${json}\n`);
  if (bytes.length > ATOMIC_BYTES) {
    const path = `${folder}/${crypto.randomUUID()}.message`;
    Deno.writeTextFileSync(path, json);
    bytes = encoder.encode(`${token}${JSON.stringify(path)}\n`);
  }
  writeAll(Deno.stdout, bytes);
}

/** Turns a worker's output back into messages, and all else into log lines of bounded length. */
export class MessageReader {
  readonly #token: Buffer;
  #rest: Buffer = Buffer.alloc(0);

  constructor(token: string, private readonly receive: (message: Message) => void) {
    this.#token = Buffer.from(token);
  }

  push(chunk: Buffer): void {
    const bytes = this.#rest.length > 0 ? Buffer.concat([this.#rest, chunk]) : chunk;
    let start = 0;
    let mark = bytes.indexOf(this.#token);
    for (let end = bytes.indexOf(NEWLINE); end >= 0; start = end + 1, end = bytes.indexOf(NEWLINE, start)) {
      if (mark < 0 || mark > end) {
        this.#log(bytes, start, end);
        continue;
      }
      if (mark > start) this.#log(bytes, start, mark);
      this.#message(bytes.toString("utf8", mark + this.#token.length, end));
      mark = bytes.indexOf(this.#token, end);
    }
    this.#rest = bytes.subarray(start);
    // Of an endless line, keep its start, and enough of its end to hold a message that has begun.
    const [head, tail] = [2 * LONGEST_LINE_BYTES, ATOMIC_BYTES];
    if (this.#rest.length > head + tail) {
      this.#rest = Buffer.concat([this.#rest.subarray(0, head), this.#rest.subarray(-tail)]);
    }
  }

  end(): void {
    if (this.#rest.length > 0 && !this.#rest.includes(this.#token)) this.#log(this.#rest, 0, this.#rest.length);
  }

  #log(bytes: Buffer, start: number, end: number): void {
    const text = bytes.toString("utf8", start, Math.min(end, start + LONGEST_LINE_BYTES));
    // Half a word could be half a secret, which masking would miss.
    const cut = end - start > LONGEST_LINE_BYTES;
    this.receive({
      type: "log",
      text: cut ? `${text.slice(0, -200)}${text.slice(-200).replace(/\S+$/, "")} [line cut]` : text,
    });
  }

  #message(json: string): void {
    let message: Message | string;
    try {
      message = JSON.parse(json);
      if (typeof message === "string") {
        const path = message;
        message = JSON.parse(Deno.readTextFileSync(path)) as Message;
        Deno.removeSync(path);
      }
    } catch {
      // Sent by a timer of a task that has ended, whose folder is gone.
      return;
    }
    this.receive(message);
  }
}
