export interface HostAndPort {
  host: string;
  port: number;
}

const NODE_PARTS = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;

/** `host`, `host:port` or `[IPv6]:port`, separated by commas. Answers undefined for anything else. */
export function parseNodes(list: string, defaultPort: number): HostAndPort[] | undefined {
  const nodes = list.split(',').map((node) => {
    const parts = NODE_PARTS.exec(node.trim());
    return { host: parts?.[1] ?? parts?.[2] ?? '', port: Number(parts?.[3] ?? defaultPort) };
  });
  return nodes.every(({ host, port }) => host && port >= 1 && port <= 65_535) ? nodes : undefined;
}

export const describeNodes = (nodes: readonly HostAndPort[]): string =>
  nodes.map(({ host, port }) => `${host}:${port}`).join(', ');
