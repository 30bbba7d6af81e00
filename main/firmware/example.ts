/** Firmware for a simulated device: one version above what it runs, with true headers and no code. */
import { toUtf8 } from '../../shared/bytes.ts';
import type { BoardName } from '../../shared/model/wasefire.ts';
import type { Upload } from '../../shared/schemas.ts';
import { buildImage } from '../images/mcuboot.ts';
import { buildSide } from '../images/wasefire-side.ts';
import { encodeBundle } from '../images/wfb.ts';

const EXAMPLE_BYTES = 192 * 1024;

/** With no board, it is for MCUboot. */
export function exampleFirmware(board: BoardName | null, running: string): Upload {
  const next = 1 + ((board ? Number.parseInt(running.slice(0, 8), 16) : Number.parseInt(running, 10)) || 0);
  if (!board) return { name: `example-${next}.bin`, bytes: buildImage([next], new Uint8Array(EXAMPLE_BYTES)) };
  const side =
    board === 'host'
      ? toUtf8('\x7fELF'.padEnd(EXAMPLE_BYTES, '\0'))
      : buildSide(board, 'simulator', next, EXAMPLE_BYTES);
  const version = Buffer.from(next.toString(16).padStart(8, '0'), 'hex');
  const bytes = encodeBundle({
    contents: 'platform',
    name: 'simulator',
    version,
    sideA: side,
    sideB: board === 'host' ? new Uint8Array() : side,
  });
  return { name: `example-${next}.wfb`, bytes };
}
