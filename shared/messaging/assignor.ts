export interface Claim {
  memberId: string;
  held: readonly number[];
}

/**
 * Shares partitions evenly, moving as few as possible: each one that moves costs its new owner a restore.
 */
export function assignPartitions(claims: readonly Claim[], partitionCount: number): Map<string, number[]> {
  const free = new Set(Array.from({ length: partitionCount }, (_, partition) => partition));
  const members = claims
    .toSorted((a, b) => b.held.length - a.held.length)
    .map((claim, rank) => ({
      ...claim,
      quota: Math.floor(partitionCount / claims.length) + (rank < partitionCount % claims.length ? 1 : 0),
      partitions: [] as number[],
    }));
  const fill = (member: (typeof members)[number], wanted: Iterable<number>) => {
    for (const partition of wanted) {
      if (member.partitions.length < member.quota && free.delete(partition))
        member.partitions.push(partition);
    }
  };
  for (const member of members) fill(member, member.held);
  for (const member of members) fill(member, free);
  return new Map(members.map(({ memberId, partitions }) => [memberId, partitions.sort((a, b) => a - b)]));
}
