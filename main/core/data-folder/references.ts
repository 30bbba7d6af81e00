/** Rows that refer to others which were lost. */
import { plural } from '../../../shared/units.ts';
import type { RawTrace } from '../../symbols/traces/raw-trace.ts';
import { UNKNOWN_ORIGIN } from '../../symbols/traces/raw-trace.ts';
import { TraceScanner } from '../../symbols/traces/scanner.ts';
import type { Services } from '../services.ts';
import { byRepair, type Fault, type FolderInspection } from './fault.ts';

const TABLES_OF_DEVICES = ['installs', 'log_segments', 'firmware_updates'];
const HAS_NO_DEVICE = 'device_id NOT IN (SELECT id FROM devices)';

function readAgain(text: string): RawTrace {
  const scanner = new TraceScanner();
  const lines = text.split('\n');
  const [trace] = [...lines.flatMap((line) => scanner.push(line)), ...scanner.flush()];
  return trace ?? { format: 'wamr', exception: lines[0] ?? null, frames: [], lines, origin: UNKNOWN_ORIGIN };
}

function lostStacks({ inbox, symbolicator }: Services): Fault[] {
  const lost = inbox.withoutStack();
  if (lost.length === 0) return [];
  const repair = async (): Promise<string> => {
    for (const { stackId, details } of lost) {
      const { applet, handler, request, guessed, text } = details;
      const evidence = { raw: { ...readAgain(text), origin: { applet, handler, request, guessed } }, installed: [] };
      const { trace } = await symbolicator.match(evidence, { servers: '' });
      inbox.replaceStack(stackId, evidence, trace);
    }
    return `Decoded ${plural(lost.length, 'lost stack')} again.`;
  };
  const message = `The crash inbox has lost ${plural(lost.length, 'stack')}.`;
  return [{ subject: 'Database', message, fix: byRepair('decodes the traces again'), repair }];
}

/** A device that has a folder is brought back first, so these are of one that stored nothing else. */
function rowsOfLostDevices({ database }: Services): Fault[] {
  const tables = TABLES_OF_DEVICES.filter((table) => database.get(`SELECT 1 FROM ${table} WHERE ${HAS_NO_DEVICE}`));
  if (tables.length === 0) return [];
  const repair: Fault['repair'] = (setAside) => {
    setAside.keep(database.path);
    for (const table of tables) database.run(`DELETE FROM ${table} WHERE ${HAS_NO_DEVICE}`);
    return 'Removed the rows of devices that are lost.';
  };
  const message = 'It has rows of a device that is lost.';
  return [{ subject: 'Database', message, fix: byRepair('brings the device back if it has a folder'), repair }];
}

export const inspectReferences: FolderInspection = (services) => [
  ...rowsOfLostDevices(services),
  ...lostStacks(services),
];
