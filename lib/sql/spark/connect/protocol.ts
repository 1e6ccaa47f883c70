/** The part of Spark Connect's protocol that Quiver speaks. Only the numbers travel, and they are Spark's. */
import type { Buffer } from "node:buffer";
import protobuf from "protobufjs";

const MESSAGES = `syntax = "proto3";
message Empty {}
message User { string id = 1; }
message Pair { string key = 1; string value = 2; }

message Plan { Relation root = 1; Command command = 2; }
message Relation { Read read = 2; Project project = 3; Union union = 6; Sql sql = 10; Local local = 11; }
message Read { Files files = 2; }
message Files { string format = 1; string schema = 2; map<string, string> options = 3; repeated string paths = 4; }
message Project { Relation input = 1; repeated Expression columns = 3; }
message Union { Relation left = 1; Relation right = 2; int32 kind = 3; bool all = 4; bool byName = 5; bool fill = 6; }
message Sql { string query = 1; map<string, Expression> parameters = 4; }
message Local { bytes data = 1; }
message Command { Write write = 2; View view = 3; Statement statement = 5; }
message Write { Relation input = 1; string format = 2; string path = 3; int32 mode = 5; }
message View { Relation input = 1; string name = 2; }
message Statement { Relation input = 6; }

message Expression { Literal literal = 1; Text sql = 4; }
message Literal {
  oneof value {
    Type null = 1; bool boolean = 3; int32 integer = 6; int64 long = 7; double double = 11; string string = 13;
    int64 timestamp = 18; Items array = 22; Items struct = 24;
  }
}
message Items { Type type = 1; repeated Literal items = 2; }
message Type {
  Empty null = 1; Empty boolean = 3; Empty integer = 6; Empty long = 7; Empty double = 9; Empty string = 11;
  Empty timestamp = 16; ArrayType array = 20; StructType struct = 21;
}
message ArrayType { Type item = 1; bool nullable = 2; }
message StructType { repeated Field fields = 1; }
message Field { string name = 1; Type type = 2; bool nullable = 3; }

message ExecutePlan {
  string session = 1; User user = 2; Plan plan = 3; repeated Option options = 5; string operation = 6;
  string serverSession = 8;
}
message Option { Reattach reattach = 1; }
message Reattach { bool reattachable = 1; }
message ReattachExecute { string session = 1; User user = 2; string operation = 3; string after = 5; string serverSession = 6; }
message Reply { Batch batch = 2; string id = 13; Empty complete = 14; Progress progress = 18; }
message Batch { bytes data = 2; }
message Progress { repeated Stage stages = 1; }
message Stage { int32 tasks = 2; int32 finished = 3; }

message AnalyzePlan { string session = 1; User user = 2; Explain explain = 5; Empty version = 10; string serverSession = 17; }
message Explain { Plan plan = 1; int32 mode = 2; }
message Config { string session = 1; User user = 2; Change change = 3; }
message Change { Pairs set = 1; }
message Pairs { repeated Pair pairs = 1; }
message Interrupt { string session = 1; User user = 2; int32 kind = 4; }
message ReleaseSession { string session = 1; User user = 2; }
message Text { string text = 1; }
message AnalyzePlanAnswer { Text explain = 3; Text version = 8; }
message ConfigAnswer { string serverSession = 4; }

message Status { repeated Detail details = 3; }
message Detail { string type = 1; bytes value = 2; }
message ErrorInfo { map<string, string> facts = 3; }
message FetchErrorDetails { string session = 1; User user = 2; string errorId = 3; }
message Causes { repeated Cause causes = 2; }
message Cause { string message = 2; optional int32 cause = 4; }
`;

export const UNION = 2;
export const ERROR_IF_EXISTS = 3;
export const EXPLAIN_EXTENDED = 2;
export const INTERRUPT_ALL = 1;

export type Expression = { literal: object } | { sql: { text: string } };

export type Files = { format: string; schema?: string; options: Record<string, string>; paths: string[] };

export type Relation =
  | { read: { files: Files } }
  | { project: { input: Relation; columns: Expression[] } }
  | { union: { left: Relation; right: Relation; kind: typeof UNION; all: true; byName: true; fill: true } }
  | { sql: { query: string; parameters?: Record<string, Expression> } }
  | { local: { data: Uint8Array } };

export type Command =
  | { write: { input: Relation; format: string; path: string; mode: typeof ERROR_IF_EXISTS } }
  | { view: { input: Relation; name: string } }
  | { statement: { input: Relation } };

export type Plan = { root: Relation } | { command: Command };

export interface Reply {
  readonly id: string;
  /** An Arrow stream. */
  readonly batch: { readonly data: Uint8Array } | null;
  readonly progress: { readonly stages: readonly { readonly tasks: number; readonly finished: number }[] } | null;
  readonly complete: object | null;
}

/** What each method answers. Its request is the message of its own name. */
export interface Answers {
  ExecutePlan: Reply;
  ReattachExecute: Reply;
  AnalyzePlan: { readonly explain: { text: string } | null; readonly version: { text: string } | null };
  Config: { readonly serverSession: string };
  FetchErrorDetails: { readonly causes: readonly { readonly message: string; readonly cause?: number | null }[] };
  Interrupt: object;
  ReleaseSession: object;
}

const ANSWERS: Record<keyof Answers, string> = {
  ExecutePlan: "Reply",
  ReattachExecute: "Reply",
  AnalyzePlan: "AnalyzePlanAnswer",
  Config: "ConfigAnswer",
  FetchErrorDetails: "Causes",
  Interrupt: "Empty",
  ReleaseSession: "Empty",
};

/** Expressions in SQL over some files. Unlike a query of a view, they can use the column `_metadata`. */
export function selectFrom(files: Files, ...expressions: string[]): Relation {
  return { project: { input: { read: { files } }, columns: expressions.map((text) => ({ sql: { text } })) } };
}

const { root } = protobuf.parse(MESSAGES);

/** The id under which the server keeps an error's causes, from the details of a gRPC status. */
export function errorIdIn(status: Uint8Array): string | undefined {
  const { details } = root.lookupType("Status").decode(status) as unknown as {
    details: { type: string; value: Buffer }[];
  };
  const info = details.find(({ type }) => type.endsWith("google.rpc.ErrorInfo"));
  return info && Object(root.lookupType("ErrorInfo").decode(info.value)).facts.errorId;
}

/** A method's path and codecs, as gRPC takes them. */
export function methodOf<Name extends keyof Answers>(
  name: Name,
): [string, (request: object) => Buffer, (bytes: Buffer) => Answers[Name]] {
  return [
    `/spark.connect.SparkConnectService/${name}`,
    (request) => root.lookupType(name).encode(request).finish() as Buffer,
    (bytes) => root.lookupType(ANSWERS[name]).decode(bytes) as unknown as Answers[Name],
  ];
}
