import { type Finding, finding } from '../../shared/model/applets.ts';
import { aDeviceOf, CAPABILITIES, PLATFORMS, type Platform } from '../../shared/platforms/registry.ts';
import type { WasmBuild } from '../analysis/files.ts';
import type { WasmModule } from '../wasm/module.ts';
import type { TargetDevice } from './platform.ts';
import { PLATFORM_SUPPORT } from './registry.ts';

/** The platform that most speaks for. Null if nothing tells, or two are level. */
export function platformOf(module: WasmModule): Platform | null {
  const scores = PLATFORMS.map((platform) => ({ platform, score: PLATFORM_SUPPORT[platform].recognise(module) }));
  const [best, runnerUp] = scores.sort((a, b) => b.score - a.score);
  return best && best.score > (runnerUp?.score ?? 0) ? best.platform : null;
}

/** `module` is the valid copy that would be sent, and `build` has its symbols. */
export function judge(module: WasmModule, build: WasmBuild, target: TargetDevice & { platform: Platform }): Finding[] {
  const own = platformOf(module);
  if (own && own !== target.platform) {
    const message = `It is an applet for ${CAPABILITIES[own].title}.`;
    return [finding('blocker', 'other-platform', message, `Install it on ${aDeviceOf(own)}.`)];
  }
  const findings = PLATFORM_SUPPORT[target.platform].judge(module, build, target);
  const moot = target.simulator ? ['needs-display', ...(target.simulator.extended ? ['unknown-import'] : [])] : [];
  return findings.filter(({ code }) => !moot.includes(code));
}
