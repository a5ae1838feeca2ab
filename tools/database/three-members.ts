import { setTimeout as delay } from 'node:timers/promises';
import { startMember, type Member } from './member.js';
import { replicaSetName } from './replica-set.js';

export interface ThreeMembers {
  /** Ends in a query string, to which more options can be added with `&`. */
  readonly uri: string;
  /** The address of the primary, once there is one. */
  readonly primary: () => Promise<string>;
  /** Makes the primary hand over, and gives its address. */
  readonly stepDown: () => Promise<string>;
  /** Sends the primary SIGKILL, and gives its address. */
  readonly killPrimary: () => Promise<string>;
  /** Keeps both secondaries from applying writes, until the function that it gives is called. They still answer reads. */
  readonly holdSecondaries: () => Promise<() => Promise<void>>;
  readonly stop: () => Promise<void>;
}

const patienceMs = 60_000;

/** Tries until it gives something. Members refuse commands while they start, and during an election. */
async function eventually<Result>(goal: string, attempt: () => Promise<Result | undefined>): Promise<Result> {
  let refusal: unknown;
  for (const deadline = Date.now() + patienceMs; Date.now() < deadline; await delay(50)) {
    try {
      const result = await attempt();
      if (result) return result;
    } catch (error) {
      refusal = error;
    }
  }
  throw new Error(`The replica set did not ${goal}.`, { cause: refusal });
}

function primaryOf(members: readonly Member[]): Promise<Member> {
  return eventually('settle on a primary', async () => {
    const states = await Promise.all(members.map((member) => member.command({ hello: 1 })));
    const others = states.filter((state) => !state.secondary);
    return others.length === 1 ? members.find((_, index) => states[index]?.isWritablePrimary) : undefined;
  });
}

async function initiate(first: Member, all: readonly Member[], electionTimeoutMillis: number): Promise<void> {
  await first.command({
    replSetInitiate: {
      _id: replicaSetName,
      members: all.map(({ host }, _id) => ({ _id, host })),
      settings: { electionTimeoutMillis, heartbeatIntervalMillis: 250 },
    },
  });
  // Left alone, the set would wait a whole timeout for its first election.
  await eventually('hold its first election', () => first.command({ replSetStepUp: 1 }));
  // A member that has just joined has no vote yet, and the set would not outlive its primary.
  await eventually('give each member its vote', async () => {
    const status = await (await primaryOf(all)).command({ replSetGetStatus: 1 });
    return status.votingMembersCount === all.length;
  });
}

/** Starts a replica set of three on loopback. It finds that its primary is gone after `electionTimeoutMs`. */
export async function startThreeMembers(electionTimeoutMs: number): Promise<ThreeMembers> {
  let members: Member[] = [];
  const stop = async (): Promise<void> => void (await Promise.all(members.map((member) => member.kill())));
  try {
    // One after the other, or two could be given the same free port.
    const first = await startMember();
    members.push(first);
    while (members.length < 3) members.push(await startMember());
    await initiate(first, members, electionTimeoutMs);
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    uri: `mongodb://${members.map(({ host }) => host).join(',')}/?replicaSet=${replicaSetName}`,
    primary: async () => (await primaryOf(members)).host,
    async stepDown(): Promise<string> {
      const former = await eventually('let its primary step down', async () => {
        const primary = await primaryOf(members);
        await primary.command({ replSetStepDown: patienceMs / 1000 });
        return primary;
      });
      // It may stand again only once another has taken over, however long that takes.
      await primaryOf(members);
      await former.command({ replSetFreeze: 0 });
      return former.host;
    },
    async killPrimary(): Promise<string> {
      const primary = await primaryOf(members);
      members = members.filter((member) => member !== primary);
      await primary.kill();
      return primary.host;
    },
    async holdSecondaries(): Promise<() => Promise<void>> {
      const primary = await primaryOf(members);
      const secondaries = members.filter((member) => member !== primary);
      const onEach = async (command: object): Promise<void> =>
        void (await Promise.all(secondaries.map((member) => member.command(command))));
      await onEach({ fsync: 1, lock: true });
      return () => onEach({ fsyncUnlock: 1 });
    },
    stop,
  };
}
