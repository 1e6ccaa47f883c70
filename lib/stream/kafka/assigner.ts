import { Buffer } from "node:buffer";
import type { Assigner, Cluster, GroupMember, GroupMemberAssignment } from "kafkajs";
import { kafkajs } from "./library.ts";

/** The name of kafkajs's own assigner. Members of a group must agree on one, and older scorers use that. */
const NAME = "RoundRobinAssigner";
const VERSION = 0;

/**
 * Deals each topic's partitions among the members that follow that topic. kafkajs's own assigner deals the leader's
 * topic to every member, and no other topic to anyone.
 */
export function bySubscription({ cluster }: { cluster: Cluster }): Assigner {
  const { MemberMetadata } = kafkajs().AssignerProtocol;
  return {
    name: NAME,
    version: VERSION,
    protocol({ topics }) {
      // A member that is not the leader starts a rebalance only if what it says has changed.
      const userData = Buffer.from(String(cluster.findTopicPartitionMetadata(topics[0]).length));
      return { name: NAME, metadata: MemberMetadata.encode({ version: VERSION, topics, userData }) };
    },
    assign: ({ members }) => assign(cluster, members),
  };
}

async function assign(cluster: Cluster, members: readonly GroupMember[]): Promise<GroupMemberAssignment[]> {
  const { MemberAssignment, MemberMetadata } = kafkajs().AssignerProtocol;
  const shares = members.toSorted((a, b) => a.memberId < b.memberId ? -1 : 1).map(({ memberId, memberMetadata }) => {
    const { topics, userData } = MemberMetadata.decode(memberMetadata)!;
    const assignment: Record<string, number[]> = Object.create(null);
    return { memberId, topics, knows: Number(userData?.toString()) || 0, assignment };
  });
  for (const topic of new Set(shares.flatMap(({ topics }) => topics))) {
    const followers = shares.filter(({ topics }) => topics.includes(topic));
    const count = Math.max(await partitionCount(cluster, topic), ...followers.map(({ knows }) => knows));
    for (let partition = 0; partition < count; partition++) {
      (followers[partition % followers.length].assignment[topic] ??= []).push(partition);
    }
  }
  return shares.map(({ memberId, assignment }) => (
    { memberId, memberAssignment: MemberAssignment.encode({ version: VERSION, assignment, userData: Buffer.alloc(0) }) }
  ));
}

// The leader may have no right to see another member's topic, and then goes by what that member says.
async function partitionCount(cluster: Cluster, topic: string): Promise<number> {
  try {
    return (await (await cluster.findControllerBroker()).metadata([topic])).topicMetadata[0].partitionMetadata.length;
  } catch {
    return 0;
  }
}
