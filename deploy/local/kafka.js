import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { freePorts, ServerProcess } from './process.js';

const run = promisify(execFile);
const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));
/** A small heap and the quick compiler: this broker starts often and shares its machine. */
export const JAVA_OPTIONS = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:-UsePerfData'];

/** Has Maven fetch the broker the first time, and remembers where its jars are. */
export async function kafkaClasspath() {
  const pomHash = createHash('sha256').update(readFileSync(POM)).digest('hex').slice(0, 12);
  const file = join(CACHE, `kafka-${pomHash}.classpath`);
  const read = () => readFileSync(file, 'utf8').trim();
  if (existsSync(file) && read().split(delimiter).every(existsSync)) return read();
  mkdirSync(dirname(file), { recursive: true });
  const draft = `${file}.${randomBytes(4).toString('hex')}`;
  const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath';
  await run('mvn', ['-B', '-q', '-f', POM, goal, `-Dmdep.outputFile=${draft}`]).catch((error) => {
    throw new Error(
      `Maven could not fetch Kafka. It needs mvn and Java 17.\n${error.stdout || error.message}`,
    );
  });
  renameSync(draft, file);
  return read();
}

const standardSettings = (folder, port, controllerPort) => ({
  'process.roles': 'broker,controller',
  'node.id': 1,
  'controller.quorum.voters': `1@127.0.0.1:${controllerPort}`,
  'controller.listener.names': 'CONTROLLER',
  'inter.broker.listener.name': 'PLAINTEXT',
  listeners: `PLAINTEXT://127.0.0.1:${port},CONTROLLER://127.0.0.1:${controllerPort}`,
  'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT',
  'log.dirs': join(folder, 'data'),
  'auto.create.topics.enable': false,
  'offsets.topic.replication.factor': 1,
  'offsets.topic.num.partitions': 1,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.min.isr': 1,
  'transaction.state.log.num.partitions': 1,
  'group.initial.rebalance.delay.ms': 0,
  'group.min.session.timeout.ms': 1_000,
  'log.cleaner.dedupe.buffer.size': 16_000_000,
  'log.index.size.max.bytes': 1_000_000,
});

/**
 * Starts Apache Kafka in KRaft mode on free loopback ports, with its data in `folder`.
 * `adjust` may change the broker's settings, and `formatArgs` go to the storage tool.
 */
export async function startKafka(
  folder,
  { adjust = (settings) => settings, formatArgs = [], clusterId } = {},
) {
  const [port, controllerPort] = await freePorts(2);
  const settings = adjust(standardSettings(folder, port, controllerPort));
  const file = join(folder, 'server.properties');
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    file,
    Object.entries(settings)
      .map(([name, value]) => `${name}=${value}\n`)
      .join(''),
  );
  const java = [...JAVA_OPTIONS, '-cp', await kafkaClasspath()];
  const id = clusterId ?? randomBytes(16).toString('base64url');
  await run('java', [
    ...java,
    'kafka.tools.StorageTool',
    'format',
    `--cluster-id=${id}`,
    '-c',
    file,
    ...formatArgs,
  ]);
  const server = new ServerProcess({
    command: 'java',
    args: [...java, 'kafka.Kafka', file],
    logFile: join(folder, 'kafka.log'),
    readyLine: /Kafka Server started/,
  });
  await server.start();
  return Object.assign(server, { address: `127.0.0.1:${port}`, clusterId: id, settings });
}
