/** How long a whole command takes, to Node doing nothing: with a core to start and end, and with one running. */
import { compare } from '../lib/measure.mjs';
import { withPrograms } from '../lib/programs.mjs';

const ROUNDS = 21;

async function startRows(programs) {
  await programs.wasmdock('sim', 'create', 'demo', '--platform', 'wamr');
  const { env } = programs.options;
  const peers = {
    node: { command: [process.execPath, '-e', '0'], env },
    devices: { command: [...programs.cli, 'devices'], env },
  };
  const alone = compare(peers, ROUNDS);
  await programs.start([...programs.cli, 'devices', '--watch'], /online/);
  const beside = compare(peers, ROUNDS);
  return [
    ['`devices` with no core running: time, to `node -e 0`', alone.devices.ms, alone.node.ms, 'ms', 3],
    ['`devices` with a core running: time, to `node -e 0`', beside.devices.ms, beside.node.ms, 'ms', 2],
  ];
}

export default function start({ cli }) {
  return withPrograms(cli, startRows);
}
