/**
 * A seat in a consumer group, used only to learn which partitions are this process's. Tasks go on through
 * a rebalance: what keeps two owners apart is the transactional id, not the group.
 */
import { EventEmitter, once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { assignPartitions } from './assignment.js';
import type { Connection } from './connection.js';
import { isFailure, isRecoverable, type KafkaFailure } from './failure.js';
import type { Broker, Member } from './internals.js';

const { MemberMetadata, MemberAssignment } = kafkajs.AssignerProtocol;
const PROTOCOL = 'lsf-join-sticky-1';
const HEARTBEATS_PER_SESSION = 5;
const RETRY_MILLISECONDS = 1000;

export interface Group {
  readonly groupId: string;
  readonly topics: readonly string[];
  readonly sessionSeconds: number;
  /** The leader asks at each heartbeat, and deals anew when it has changed. */
  partitions(connection: Connection): Promise<number>;
  assigned(partitions: readonly number[]): void;
  /** Told of a failure that will be tried again. It may throw, to give up. */
  troubled(failure: KafkaFailure): Promise<void>;
}

export class Membership {
  private memberId = '';
  private generationId: number | undefined;
  private owned: readonly number[] = [];
  /** How many partitions this member dealt, if it is the leader. */
  private dealt: number | undefined;
  private readonly events = new EventEmitter().setMaxListeners(0);
  private nap = new AbortController();

  constructor(
    private readonly connection: Connection,
    private readonly group: Group,
  ) {}

  /** Joins, and stays until `signal`. */
  async run(signal: AbortSignal): Promise<void> {
    signal.addEventListener('abort', () => {
      this.nap.abort();
      this.connection.close();
    });
    const { sessionSeconds } = this.group;
    while (!signal.aborted) {
      const nap = (this.nap = new AbortController());
      const pause = await this.beat().then(
        () => (sessionSeconds * 1000) / HEARTBEATS_PER_SESSION,
        (error: unknown) => (signal.aborted ? 0 : this.recover(error)),
      );
      await setTimeout(pause, undefined, { signal: nap.signal }).catch(() => {});
    }
  }

  /** Resolves once the coordinator has agreed afresh that the assignment stands, so that no zombie fences an owner. */
  async confirm(signal: AbortSignal): Promise<void> {
    const asked = once(this.events, 'asking', { signal });
    this.nap.abort();
    await asked;
    await once(this.events, 'confirmed', { signal });
  }

  /** Hands the partitions on at once. If this fails, they move when the session times out. */
  async leave(connection: Connection): Promise<void> {
    if (this.memberId !== '')
      await this.ask((coordinator) => coordinator.leaveGroup(this.member), 0, connection);
  }

  private get member(): Member {
    return { groupId: this.group.groupId, memberId: this.memberId };
  }

  private async beat(): Promise<void> {
    this.events.emit('asking');
    const groupGenerationId = this.generationId;
    const outdated =
      this.dealt !== undefined && this.dealt !== (await this.group.partitions(this.connection));
    if (groupGenerationId === undefined || outdated) await this.join();
    else await this.ask((coordinator) => coordinator.heartbeat({ ...this.member, groupGenerationId }));
    this.events.emit('confirmed');
  }

  /** Returns how long to pause. */
  private async recover(error: unknown): Promise<number> {
    if (!isRecoverable(error)) throw error;
    this.generationId = undefined;
    if (isFailure(error, 'UNKNOWN_MEMBER_ID')) this.memberId = '';
    if (isFailure(error, 'UNKNOWN_MEMBER_ID', 'REBALANCE_IN_PROGRESS', 'ILLEGAL_GENERATION')) return 0;
    await this.group.troubled(error);
    return RETRY_MILLISECONDS;
  }

  private async join(): Promise<void> {
    const { topics, sessionSeconds } = this.group;
    const userData = Buffer.from(JSON.stringify(this.owned));
    const request = {
      sessionTimeout: sessionSeconds * 1000,
      rebalanceTimeout: sessionSeconds * 1000,
      groupProtocols: [
        { name: PROTOCOL, metadata: MemberMetadata.encode({ version: 0, topics: [...topics], userData }) },
      ],
    };
    const { generationId, leaderId, memberId, members } = await this.ask(
      (coordinator) => coordinator.joinGroup({ ...this.member, ...request }),
      sessionSeconds,
    );
    this.memberId = memberId;
    this.dealt = leaderId === memberId ? await this.group.partitions(this.connection) : undefined;
    const groupAssignment = this.dealt === undefined ? [] : this.deal(members, this.dealt);
    const { memberAssignment } = await this.ask(
      (coordinator) => coordinator.syncGroup({ ...this.member, generationId, groupAssignment }),
      sessionSeconds,
    );
    this.generationId = generationId;
    this.owned = MemberAssignment.decode(memberAssignment)?.assignment[topics[0]] ?? [];
    this.group.assigned(this.owned);
  }

  private deal(members: readonly { memberId: string; memberMetadata: Buffer }[], count: number) {
    const ownedBy = (metadata: Buffer) =>
      JSON.parse(String(MemberMetadata.decode(metadata)?.userData)) as number[];
    const owned = new Map(members.map(({ memberId, memberMetadata }) => [memberId, ownedBy(memberMetadata)]));
    return [...assignPartitions(owned, count)].map(([memberId, partitions]) => {
      const assignment = Object.fromEntries(this.group.topics.map((topic) => [topic, partitions]));
      return {
        memberId,
        memberAssignment: MemberAssignment.encode({ version: 0, assignment, userData: Buffer.alloc(0) }),
      };
    });
  }

  private ask<T>(
    call: (coordinator: Broker) => Promise<T>,
    heldSeconds = 0,
    connection = this.connection,
  ): Promise<T> {
    return connection.requestTo(
      `admit this worker to the group ${this.group.groupId}`,
      async (session) => call(await session.coordinator('group', this.group.groupId)),
      { heldSeconds },
    );
  }
}
