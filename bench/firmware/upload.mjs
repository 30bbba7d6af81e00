/** Our whole update, with its checks and its reboot, against smpmgr's upload alone. */
import { median } from '../lib/measure.mjs';
import { tool } from '../lib/tools.mjs';

const ROUNDS = 5;

export async function uploadRows(programs) {
  const smpmgr = tool('SMPMGR', 'smpmgr');
  await programs.wasmdock('sim', 'create', 'source', '--platform', 'zephyr');
  await programs.wasmdock('firmware', 'example', 'v2.bin');
  await programs.wasmdock('firmware', 'update', 'v2.bin', '--yes');
  await programs.wasmdock('firmware', 'example', 'v3.bin');
  await programs.wasmdock('firmware', 'update', 'v3.bin', '--yes');
  await programs.wasmdock('firmware', 'example', 'v4.bin');

  // smpmgr has no flag for the UDP port.
  const start = ['sim', 'start', '--platform', 'zephyr', '--listen', '127.0.0.1:0', '--smp', '127.0.0.1:1337'];
  const [, console] = await programs.start([...programs.cli, ...start], /smp\+tcp:\/\/(\S+)\n/);
  const port = `${programs.options.cwd}/port`;
  await programs.start(
    ['socat', '-d', '-d', `pty,raw,echo=0,link=${port}`, `tcp:${console},nodelay`],
    /starting data transfer/,
  );

  const rows = [];
  let updates = 0;
  for (const [link, address, peerFlags] of [
    ['UDP', 'smp+udp://127.0.0.1', ['--ip', '127.0.0.1']],
    ['serial', `smp+serial://${port}`, ['--port', port]],
  ]) {
    const ours = [];
    const peers = [];
    for (let round = 0; round < ROUNDS; round++) {
      // The peer's image takes the spare slot, so ours is always sent in full.
      peers.push((await programs.run([smpmgr, ...peerFlags, 'image', 'upload', 'v4.bin'])).ms);
      const image = `v${2 + (updates++ % 2)}.bin`;
      ours.push((await programs.wasmdock('firmware', 'update', image, '-d', address, '--yes', '--allow-downgrade')).ms);
    }
    rows.push([`192 KiB over ${link}, against smpmgr`, median(ours), median(peers), 'ms', 1]);
  }
  return rows;
}
