/**
 * The layout in Redis, which other programs may read:
 *
 *     woodhead:price:{POOL}           the latest document, as JSON
 *     woodhead:price:{POOL}:history   a list of recent ones, oldest first
 *     woodhead:price:ids              the set of ids of that kind
 *     woodhead:changes                a channel that carries each document written
 *
 * The braces are a hash tag, which keeps a document and its history on one node of a cluster.
 */
export class RedisKeys {
  readonly changes: string;

  constructor(private readonly namespace: string) {
    this.changes = `${namespace}:changes`;
  }

  document(kind: string, id: string): string {
    return `${this.namespace}:${kind}:{${id.replace(/[%{}]/g, encodeURIComponent)}}`;
  }

  history(kind: string, id: string): string {
    return `${this.document(kind, id)}:history`;
  }

  ids(kind: string): string {
    return `${this.namespace}:${kind}:ids`;
  }

  generation(tag: number): string {
    return `${this.namespace}:generation:{${tag}}`;
  }
}
