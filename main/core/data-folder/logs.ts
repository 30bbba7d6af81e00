import { existsSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { plural } from '../../../shared/units.ts';
import type { DeviceLog } from '../../logs/device-log.ts';
import { Records } from '../../logs/segment.ts';
import { readSegment, type SegmentSummary, segmentPath } from '../../logs/stored-log.ts';
import { byRepair, type Fault, type FolderInspection } from './fault.ts';

const FILES_NAMED = 3;

interface Loss {
  path: string;
  lostLines: number;
  /** The segment as it is now. */
  rest: SegmentSummary;
}

async function findLosses(log: DeviceLog): Promise<Loss[]> {
  const { folder, segments, held } = log.stored;
  const losses: Loss[] = [];
  for (const segment of segments) {
    // Recording goes on between segments, and may drop the oldest.
    await setImmediate();
    if (held.has(segment.start) || segment.start < log.first) continue;
    const { count, wholeBytes } = new Records(readSegment(folder, segment.start));
    if (count >= segment.lines) continue;
    const rest = { ...segment, lines: count, bytes: wholeBytes };
    losses.push({ path: segmentPath(folder, segment.start), lostLines: segment.lines - count, rest });
  }
  return losses;
}

function faultOf(device: string, log: DeviceLog, losses: Loss[]): Fault {
  const total = losses.reduce((sum, { lostLines }) => sum + lostLines, 0);
  const lines = plural(total, 'line');
  const files = losses
    .slice(0, FILES_NAMED)
    .map(({ path }) => `${path} is ${existsSync(path) ? 'damaged' : 'missing'}`);
  if (losses.length > FILES_NAMED)
    files.push(`so ${losses.length - FILES_NAMED === 1 ? 'is' : 'are'} ${losses.length - FILES_NAMED} more`);
  return {
    subject: `Log of ${device}`,
    message: `It has lost ${lines}: ${files.join(', and ')}.`,
    fix: `Put the files back from a backup. If you have none, ${byRepair('marks the loss in the log')}`,
    // No segment is changed, so there is no original to keep.
    repair() {
      const rests = losses.map(({ rest }) => rest);
      log.acceptLoss(rests, `A repair found that ${lines} had been lost from this log`);
      return `Marked the loss of ${lines} in the log of ${device}. The rest of it is as it was.`;
    },
  };
}

export const inspectLogs: FolderInspection = async ({ registry }, fleet) => {
  const faults: Fault[] = [];
  for (const record of registry.all()) {
    const { log } = fleet.get(record).recorder;
    const subject = `Log of ${record.name}`;
    if (log.problem) faults.push({ subject, message: log.problem.message, fix: log.problem.hint });
    const losses = await findLosses(log);
    if (losses.length > 0) faults.push(faultOf(record.name, log, losses));
  }
  return faults;
};
