/** Runs once before the guest's tests, and makes all that a guest boots from. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ES_MODULE } from '../../../../scripts/lib/bundles.mjs';
import { ensureDebianPackages } from '../../../../scripts/lib/system-packages.mjs';
import { ROOT, readJson } from '../../../support/files.ts';
import { prepareBoot } from './kernel.ts';
import { BOOT, OPT, RIG } from './places.ts';

const PACKAGES = ['qemu-system-x86', 'busybox-static', 'kmod', 'cpio', 'udev', 'util-linux', 'passwd', 'setserial'];

/** What npm would install for a user: the built product and its dependencies, with nothing of the checkout beside. */
function stageProduct() {
  const { packages } = readJson(join(ROOT, 'package-lock.json'));
  const dependencies = Object.keys(packages).filter((path) => path && !packages[path].dev);
  const paths = ['package.json', ...readJson(join(ROOT, 'package.json')).files, ...dependencies];
  // The lock also lists other systems' binaries.
  for (const path of paths.filter((each) => existsSync(join(ROOT, each))))
    cpSync(join(ROOT, path), join(OPT, 'wasmdock', path), { recursive: true });
  cpSync(process.execPath, join(OPT, 'bin/node'));
}

async function stageRig() {
  const { external, banner, absWorkingDir } = ES_MODULE;
  // Beside the product's packages, so that it loads the same native modules.
  const outfile = join(OPT, 'wasmdock/rig/agent.mjs');
  const options = { bundle: true, platform: 'node', format: 'esm', external, banner, absWorkingDir, outfile };
  await build({ ...options, entryPoints: [join(RIG, 'agent.ts')] });
  cpSync(join(RIG, 'gadget.sh'), join(OPT, 'bin/gadget'));
}

export default async function prepare() {
  ensureDebianPackages(PACKAGES);
  const cleanUp = () => rmSync(BOOT, { recursive: true, force: true });
  cleanUp();
  mkdirSync(OPT, { recursive: true });
  prepareBoot();
  stageProduct();
  await stageRig();
  // The guest has users of its own, whatever this machine's umask is.
  execFileSync('chmod', ['-R', 'a+rX', OPT]);
  return cleanUp;
}
