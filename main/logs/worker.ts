/** Searches run here, so that none holds up recording. */
import { parentPort } from 'node:worker_threads';
import type { LogCursor, LogPage } from '../../shared/model/logs.ts';
import { Callee, dispatchTo } from '../../shared/rpc/callee.ts';
import type { Gives } from '../../shared/rpc/contract.ts';
import type { LogQuery, LogStyle } from '../../shared/schemas.ts';
import { logBugsOf } from '../store/bug-log.ts';
import { type PrintedPage, printLogs } from './printing.ts';
import { cursorAt, readLogs } from './reading.ts';
import type { StoredLog } from './stored-log.ts';

export interface LogReading {
  read: Gives<LogPage> & { input: { logs: StoredLog[]; query: LogQuery } };
  print: Gives<PrintedPage> & { input: { logs: StoredLog[]; query: LogQuery; style: LogStyle } };
  locate: Gives<LogCursor> & { input: { logs: StoredLog[]; which: number; line: number } };
}

logBugsOf('the log thread');
const dispatch = dispatchTo<LogReading>({
  read: ({ logs, query }) => readLogs(logs, query),
  print: ({ logs, query, style }) => printLogs(logs, query, style),
  locate: ({ logs, which, line }) => cursorAt(logs, which, line),
});

const callee = new Callee(dispatch, (message) => parentPort?.postMessage(message));
parentPort?.on('message', (message) => callee.receive(message));
