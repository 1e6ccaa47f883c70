/** What a Spark stage depends on besides its key: the cluster's version, and the state of its files. */
import { reportFact } from "../../cache/reads/report.ts";
import { Session } from "./connect/session.ts";
import { stateOfFiles } from "./files.ts";

/** Without a path, `value` is Spark's version. */
export function reportOnCluster(value: string, address: string, path?: string): void {
  const label = path === undefined ? "the version of Spark" : `the files of ${path}`;
  const argument = JSON.stringify({ address, path });
  reportFact({ label, module: "lib/sql/spark/cluster-fact", argument, value });
}

export default async function presentValue(argument: string): Promise<string> {
  const { address, path }: { address: string; path?: string } = JSON.parse(argument);
  await using session = await Session.open(address);
  return path === undefined ? await session.version() : await stateOfFiles(session, path);
}
