import type { Places } from "../base/places.ts";

export interface Flag {
  readonly description: string;
  /** The name of its value in help, such as `N`. A flag without one is a switch. */
  readonly takes?: string;
  /** The command cannot do without it, so a param of the same name does not take its place. */
  readonly reserved?: boolean;
}

/** By name, without the dashes. */
export type Flags = Readonly<Record<string, Flag>>;

/** Every value given for each flag, in order. A switch has "true" or "false". */
export type FlagValues = ReadonlyMap<string, readonly string[]>;

export interface Invocation {
  readonly operands: readonly string[];
  readonly flags: FlagValues;
  readonly json: boolean;
  readonly places: Places;
  /** Everything after the command's name. */
  readonly args: readonly string[];
}

export interface Command {
  /** Such as `["<run-id>", "[stage]"]`; angle brackets mark the required ones. */
  readonly operands: readonly string[];
  /** Besides `--json` and `--help`. */
  readonly flags?: Flags;
  /** Each starts with the command's name. */
  readonly examples: readonly string[];
  /** Set where a workflow adds flags: the command then reads `args` itself. */
  readonly takesParams?: boolean;
  /** Returns the exit status, or nothing for 0. */
  run(invocation: Invocation): Promise<number | void> | number | void;
}
