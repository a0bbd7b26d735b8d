/** A single broker in Apache's own image, through testcontainers. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { GenericContainer as Container } from 'testcontainers';
import { commonProperties, freePorts, HOST, type LocalKafka } from './settings.js';

const IMAGE = 'apache/kafka:4.2.0';
const CLIENT_PORT = 9092;

export function dockerAnswers(): Promise<boolean> {
  return promisify(execFile)('docker', ['info'], { timeout: 10_000 }).then(
    () => true,
    () => false,
  );
}

/** By itself testcontainers publishes a port on every interface. */
export async function onLoopback(image: string, inside: number, port: number): Promise<Container> {
  const { GenericContainer } = await import('testcontainers');
  class LoopbackContainer extends GenericContainer {
    protected override beforeContainerCreated(): Promise<void> {
      this.hostConfig.PortBindings = { [`${inside}/tcp`]: [{ HostIp: HOST, HostPort: String(port) }] };
      return Promise.resolve();
    }
  }
  return new LoopbackContainer(image).withExposedPorts({ container: inside, host: port });
}

export async function startContainer(wantedPort?: number): Promise<LocalKafka> {
  const { Wait } = await import('testcontainers');
  const [port] = await freePorts(1, wantedPort);
  const properties = Object.entries({
    ...commonProperties(1),
    'node.id': 1,
    'controller.quorum.voters': '1@localhost:9093',
    listeners: `CLIENT://:${CLIENT_PORT},CONTROLLER://localhost:9093,PLAINTEXT://localhost:9094`,
    'advertised.listeners': `CLIENT://${HOST}:${port},PLAINTEXT://localhost:9094`,
    'listener.security.protocol.map': 'CLIENT:PLAINTEXT,CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT',
  });
  const variableOf = (property: string) => `KAFKA_${property.replaceAll('.', '_').toUpperCase()}`;
  const container = await (
    await onLoopback(IMAGE, CLIENT_PORT, port)
  )
    .withEnvironment(Object.fromEntries(properties.map(([name, value]) => [variableOf(name), String(value)])))
    .withWaitStrategy(Wait.forLogMessage('Kafka Server started'))
    .start();
  const stop = async () => {
    await container.stop();
  };
  return { brokers: [`${HOST}:${port}`], runsOn: 'Docker', stop };
}
