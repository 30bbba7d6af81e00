/** Serves the interface with hot reloading, and restarts the core whenever its code changes. */
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { buildAll } from './lib/bundles.mjs';
import { ensureDependencies } from './lib/dependencies.mjs';
import { buildPrograms, COMMON, DIST, PROGRAMS } from './lib/programs.mjs';
import { stopWithParent } from './lib/shell.mjs';

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

ensureDependencies();
await buildAll();
const [esbuild, vite] = await Promise.all([import('esbuild'), import('vite')]);

const port = await freePort();
// `serve` makes a new token at each restart. The page keeps this one, and the proxy exchanges it.
const pageToken = randomBytes(24).toString('base64url');
let serve = { child: null, token: '' };

async function stopServe() {
  if (serve.child?.kill()) await once(serve.child, 'exit');
}

async function restartServe() {
  await stopServe();
  const child = spawn(process.execPath, ['dist/wasmdock.cjs', 'serve', '--json', '--port', String(port)], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [line = '{}'] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    once(child, 'close').then(() => []),
  ]);
  const { url, error } = JSON.parse(line);
  if (!url) console.error(error?.message ?? 'The core did not start. Run `node dist/wasmdock.cjs serve` to see why.');
  serve = { child, token: url ? new URL(url).searchParams.get('token') : '' };
}

const proxy = {
  '^/api\\?': { target: `ws://127.0.0.1:${port}`, ws: true, rewrite: (path) => path.replace(pageToken, serve.token) },
};
const page = await vite.createServer({ configFile: 'vite.config.ts', server: { host: '127.0.0.1', proxy } });
await page.listen();

const reload = {
  name: 'reload',
  setup: (build) =>
    build.onEnd(async ({ errors }) => {
      if (errors.length > 0) return;
      // A running program loads its chunks on demand, so it is stopped before they change.
      await stopServe();
      await buildPrograms();
      await restartServe();
      page.ws.send({ type: 'full-reload' });
      console.log(`wasmdock is at ${page.resolvedUrls.local[0]}?token=${pageToken}`);
    }),
};
// This build writes nothing. It only finds the files to watch.
const watched = { ...COMMON, entryPoints: PROGRAMS, outdir: DIST, format: 'esm', write: false, plugins: [reload] };
await (await esbuild.context(watched)).watch();

stopWithParent();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopServe().then(() => process.exit(0)));
