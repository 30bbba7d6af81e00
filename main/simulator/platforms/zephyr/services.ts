/** What a Zephyr application serves over SMP beside its images: files, a shell, tasks and statistics. */
import { FileError, Group, Rc, ShellError, StatisticsError } from '../../../protocols/smp/errors.ts';
import type { Body, Command } from '../../../protocols/smp/packet.ts';
import type { Board } from '../../board/board.ts';
import { FileGroup, HASH_KINDS } from './services-files.ts';
import { answerShell } from './services-shell.ts';
import { VOLUME_BYTES, Volume } from './services-volume.ts';

const MAX_GROUP_NAME_LENGTH = 31;
const ThreadState = { ready: 0, waiting: 2, queued: 128 } as const;
const APPLET_PRIORITY = 5;

/** What version 1 gives in place of each group's codes. The rest are "unknown". */
const VERSION_1_CODES: Record<number, Record<number, number>> = {
  [Group.statistics]: { [StatisticsError.badGroup]: Rc.notFound, [StatisticsError.badName]: Rc.notFound },
  [Group.files]: {
    [FileError.badName]: Rc.invalid,
    [FileError.noSuchHash]: Rc.invalid,
    [FileError.notFound]: Rc.notFound,
    [FileError.noMountPoint]: Rc.notFound,
  },
  [Group.shell]: { [ShellError.tooLong]: Rc.invalid, [ShellError.empty]: Rc.invalid },
};

/** The reply's own `rc`, in version 1, for an error code of one of these groups. */
export function version1Code(group: number, code: number): number {
  return VERSION_1_CODES[group]?.[code] ?? Rc.unknown;
}

/** It lasts for one boot, as an open file does. */
export class ApplicationGroups {
  private readonly volume: Volume;
  private readonly files: FileGroup;
  private readonly bootedAt: number;

  constructor(private readonly board: Board) {
    this.volume = Volume.of(board);
    this.files = new FileGroup(this.volume, board.faults);
    this.bootedAt = board.scheduler.clock.now();
  }

  /** Null for a command that is not served here. A number is an error code of the command's group. */
  answer(command: Command, isWrite: boolean, body: Body): Body | number | null {
    return isWrite ? this.write(command, body) : this.read(command, body);
  }

  private get uptimeMs(): number {
    return Math.floor((this.board.scheduler.clock.now() - this.bootedAt) / 1000);
  }

  private write(command: Command, body: Body): Body | number | null {
    switch (command) {
      case 'file':
        return this.files.upload(body);
      case 'fileClose':
        this.files.close();
        return {};
      case 'shell':
        return answerShell(body, { volume: this.volume, uptimeMs: this.uptimeMs });
      default:
        return null;
    }
  }

  private read(command: Command, body: Body): Body | number | null {
    switch (command) {
      case 'groups':
        return { groups: Object.values(Group) };
      case 'tasks':
        return { tasks: this.tasks() };
      case 'statisticsList':
        return { stat_list: [...this.statistics().keys()] };
      case 'statistics':
        return this.statisticsOf(body);
      case 'file':
        return this.files.download(body);
      case 'fileStatus':
        return this.files.status(body);
      case 'fileHash':
        return this.files.hash(body);
      case 'fileHashKinds':
        return { types: HASH_KINDS };
      default:
        return null;
    }
  }

  /** WAMR gives each applet a thread. No stack is measured here, so none is given, as in a build without that option. */
  private tasks(): Body {
    const applets = [...this.board.guests].map(({ name }) => ({
      name,
      prio: APPLET_PRIORITY,
      state: ThreadState.waiting,
    }));
    const threads = [
      ...applets,
      { name: 'mcumgr smp', prio: 3, state: ThreadState.queued },
      { name: 'idle', prio: 15, state: ThreadState.ready },
      { name: 'main', prio: 0, state: ThreadState.waiting },
    ];
    return Object.fromEntries(threads.map(({ name, prio, state }, tid) => [name, { prio, tid, state }]));
  }

  private statistics(): Map<string, Body> {
    const { volume, board } = this;
    return new Map<string, Body>([
      ['smp_svr_stats', { ticks: Math.floor(this.uptimeMs / 1000) }],
      ['fs_stats', { files: volume.paths().length, used_bytes: volume.usedBytes, total_bytes: VOLUME_BYTES }],
      ['wamr_stats', { applets: board.guests.size, console_bytes: board.console.written }],
    ]);
  }

  private statisticsOf({ name }: Body): Body | number {
    if (typeof name !== 'string' || name === '' || name.length > MAX_GROUP_NAME_LENGTH) return { rc: Rc.invalid };
    const fields = this.statistics().get(name);
    return fields ? { name, fields } : StatisticsError.badName;
  }
}
