import type { HostAndPort } from '../../connection/nodes.js';
import { Decoder, Encoder } from './kafkajs.js';
import type { Broker } from './kafkajs.js';

const ID_BYTES = 16;

export interface Metadata {
  clusterId: string;
  brokers: Map<number, HostAndPort>;
  topic?: {
    errorCode: number;
    id: string;
    /** By partition, the leading broker's number, or -1. */
    leaders: number[];
  };
}

/**
 * Asks for Metadata in version 10, the first that gives a topic's id. kafkajs stops at version 6.
 * The layout is from https://kafka.apache.org/protocol. A zero byte is an empty list of tagged fields.
 */
export function requestMetadata(broker: Broker, topic?: string): Promise<Metadata> {
  const encode = async () => {
    const body = new Encoder().writeInt8(0).writeUVarInt(topic === undefined ? 1 : 2);
    if (topic !== undefined) body.writeBuffer(Buffer.alloc(ID_BYTES)).writeUVarIntString(topic).writeInt8(0);
    // No automatic creation, no cluster or topic permissions, no tagged fields.
    return body.writeBuffer(Buffer.alloc(4));
  };
  return broker.connectionPool.send({
    request: { apiKey: 3, apiVersion: 10, apiName: 'Metadata', encode },
    response: {
      decode: async (bytes) => decodeMetadata(new Decoder(bytes)),
      parse: async (decoded) => decoded,
    },
  });
}

function decodeMetadata(input: Decoder): Metadata {
  skipTaggedFields(input);
  input.forward(4); // Throttle time.
  const brokers = structures(input, (): [number, HostAndPort] => {
    const [nodeId, host, port] = [input.readInt32(), input.readUVarIntString() ?? '', input.readInt32()];
    input.readUVarIntString(); // Rack.
    return [nodeId, { host, port }];
  });
  const clusterId = input.readUVarIntString() ?? '';
  input.forward(4); // Controller.
  const [topic] = structures(input, () => decodeTopic(input));
  return { clusterId, brokers: new Map(brokers), topic };
}

function decodeTopic(input: Decoder): Metadata['topic'] {
  const errorCode = input.readInt16();
  input.readUVarIntString(); // Name.
  const id = input.readBytes(ID_BYTES)?.toString('base64url') ?? '';
  input.forward(1); // Whether it is internal.
  const leaders: number[] = [];
  structures(input, () => {
    input.forward(2); // The partition's error, which its leader also tells.
    const partition = input.readInt32();
    leaders[partition] = input.readInt32();
    input.forward(4); // Leader epoch.
    for (let list = 0; list < 3; list++) input.readUVarIntArray(() => input.readInt32()); // Replicas.
  });
  input.forward(4); // Permissions.
  return { errorCode, id, leaders };
}

function structures<T>(input: Decoder, read: () => T): T[] {
  const readOne = () => {
    const structure = read();
    skipTaggedFields(input);
    return structure;
  };
  return input.readUVarIntArray(readOne) ?? [];
}

function skipTaggedFields(input: Decoder): void {
  for (let left = input.readUVarInt(); left > 0; left--) {
    input.readUVarInt();
    input.forward(input.readUVarInt());
  }
}
