/** A device's services, tasks and statistics. Whatever it answers is untrusted, and is read into plain types. */
import type { Wait } from '../../../shared/async.ts';
import type { Service, StatisticsGroup, Task, TaskList } from '../../../shared/model/smp.ts';
import type { SmpConnection } from './connection.ts';
import { Group, isRefusal, Rc, SmpRefusal } from './errors.ts';
import type { Body, Command } from './packet.ts';

/**
 * Zephyr counts stacks in these. See `os_mgmt_taskstat_encode_stack_info` in
 * https://github.com/zephyrproject-rtos/zephyr/blob/2922e1806e73/subsys/mgmt/mcumgr/grp/os_mgmt/src/os_mgmt.c
 */
const STACK_WORD_BYTES = 4;

/** The bits of Zephyr's `thread_state`, from the lowest. With none set, a thread is ready. */
const STATE_BITS = ['dummy', 'waiting', 'sleeping', 'dead', 'suspended', 'aborting', 'suspending', 'queued'];

function entriesOf(value: unknown): [string, unknown][] {
  return value?.constructor === Object ? Object.entries(value as Body) : [];
}

function numberIn(value: unknown): number | null {
  const number = typeof value === 'bigint' ? Number(value) : value;
  return Number.isFinite(number) ? (number as number) : null;
}

function stateName(bits: number): string {
  return STATE_BITS.filter((_, bit) => bits & (1 << bit)).join(', ') || 'ready';
}

/** A build that does not measure stacks gives zeros. */
function stackBytesIn(words: unknown): number | null {
  const count = numberIn(words);
  return count ? count * STACK_WORD_BYTES : null;
}

function taskIn(name: string, fields: unknown): Task {
  const { tid, prio, state, stksiz, stkuse, runtime } = Object.fromEntries(entriesOf(fields));
  const bits = numberIn(state);
  return {
    id: numberIn(tid),
    name,
    priority: numberIn(prio),
    state: bits === null ? null : stateName(bits),
    stackBytes: stackBytesIn(stksiz),
    stackUsedBytes: stackBytesIn(stkuse),
    cycles: numberIn(runtime) || null,
  };
}

/** Tasks are keyed by name, which need not be unique, and numbered from 0. So a gap in the numbers is a lost one. */
export function tasksIn(reply: Body): TaskList {
  const tasks = entriesOf(reply.tasks).map(([name, fields]) => taskIn(name, fields));
  tasks.sort((a, b) => (a.id ?? 0) - (b.id ?? 0));
  const count = (tasks.at(-1)?.id ?? -1) + 1;
  return { tasks, hidden: Math.max(0, count - tasks.length) };
}

export function countersIn(reply: Body): StatisticsGroup['counters'] {
  return entriesOf(reply.fields).flatMap(([name, field]) => {
    const value = numberIn(field);
    return value === null ? [] : [{ name, value }];
  });
}

export async function readTasks(connection: SmpConnection, wait: Wait): Promise<TaskList> {
  return tasksIn(await connection.call('read', 'tasks', {}, wait));
}

export async function readGroup(connection: SmpConnection, name: string, wait: Wait): Promise<StatisticsGroup> {
  const reply = await connection.call('read', 'statistics', { name }, wait);
  return { name, counters: countersIn(reply), problem: null };
}

/** A group that is too large for the device's buffer does not keep the others from being read. */
export async function readAllGroups(connection: SmpConnection, wait: Wait): Promise<StatisticsGroup[]> {
  const { stat_list: names } = await connection.call('read', 'statisticsList', {}, wait);
  const groups: StatisticsGroup[] = [];
  for (const name of Array.isArray(names) ? names : []) {
    if (typeof name !== 'string') continue;
    try {
      groups.push(await readGroup(connection, name, wait));
    } catch (error) {
      if (!(error instanceof SmpRefusal)) throw error;
      groups.push({ name, counters: [], problem: `${error.message} ${error.hint}` });
    }
  }
  return groups;
}

/** Asks with no arguments, which changes nothing: a command that exists answers, or finds fault with the request. */
async function hasCommand(
  connection: SmpConnection,
  op: 'read' | 'write',
  command: Command,
  wait: Wait,
): Promise<boolean> {
  try {
    await connection.call(op, command, {}, wait);
    return true;
  } catch (error) {
    if (!(error instanceof SmpRefusal)) throw error;
    return !isRefusal(error, null, Rc.unsupported);
  }
}

export async function readServices(connection: SmpConnection, wait: Wait): Promise<Record<Service, boolean>> {
  const { groups } = await connection.optional('groups', {}, wait);
  const hasGroup = async (group: number, op: 'read' | 'write', command: Command): Promise<boolean> =>
    Array.isArray(groups) ? groups.includes(group) : hasCommand(connection, op, command, wait);
  return {
    images: await hasGroup(Group.image, 'read', 'state'),
    files: await hasGroup(Group.files, 'read', 'file'),
    shell: await hasGroup(Group.shell, 'write', 'shell'),
    statistics: await hasGroup(Group.statistics, 'read', 'statisticsList'),
    // It is one command of a group that every device has.
    tasks: await hasCommand(connection, 'read', 'tasks', wait),
  };
}
