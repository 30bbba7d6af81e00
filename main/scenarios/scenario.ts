/** Reads a scenario. docs/scenarios.md is the reference. */

import { BOARD_VERBS, parseBoardInput } from '../../shared/board-input.ts';
import { toUtf8 } from '../../shared/bytes.ts';
import { METHODS } from '../../shared/model/messages.ts';
import { aDeviceOf, CAPABILITIES, type Platform } from '../../shared/platforms/registry.ts';
import type { BoardAction, PayloadInput, TextFile } from '../../shared/schemas.ts';
import { fileStem } from '../../shared/text.ts';
import type { AppletRequest } from '../platforms/driver.ts';
import { PLATFORM_SUPPORT } from '../platforms/registry.ts';
import { hexIn, readChecks } from './checks.ts';
import { type DeviceSection, readDeviceSection } from './device-section.ts';
import type { Check } from './observations.ts';
import { Field } from './yaml-field.ts';

type StepAction =
  | { type: 'act'; actions: BoardAction[] }
  | { type: 'advance' | 'at'; ms: number }
  | { type: 'request'; asked: AppletRequest }
  | { type: 'install' | 'uninstall'; applet: string; heap?: number | undefined }
  | { type: 'expect'; check: Check; withinMs: number };

export type Step = StepAction & { line: number; text: string };

export interface Scenario {
  name: string;
  file: string;
  /** What its steps call the applets that it is run with, in their order. */
  appletNames: string[];
  device: DeviceSection;
  steps: Step[];
  checks: Check[];
}

const MAX_FORMAT = 0xffff;
const OWN_VERBS = ['advance', 'at', 'request', 'install', 'uninstall', 'expect'] as const;
/** A scenario has the clock to itself. */
const VERBS = [...OWN_VERBS, ...BOARD_VERBS.filter((verb) => !['pause', 'resume', 'step', 'speed'].includes(verb))];

function textPayload(field: Field): PayloadInput {
  return { bytes: toUtf8(field.text()), as: 'raw' };
}

function readPayload({
  data,
  hex,
  format,
}: Partial<Record<'data' | 'hex' | 'format', Field>>): PayloadInput | undefined {
  if (data?.isMapping) return { bytes: toUtf8(data.json()), as: 'json', format: format?.integer(MAX_FORMAT) };
  if (data) return { ...textPayload(data), format: format?.integer(MAX_FORMAT) };
  if (!hex && !format) return undefined;
  return { bytes: hex ? hexIn(hex) : new Uint8Array(), as: 'raw', format: format?.integer(MAX_FORMAT) };
}

function readRequest(field: Field, platform: Platform): AppletRequest {
  const { requests, article, title } = CAPABILITIES[platform];
  if (requests === 'none')
    throw field.fault(`${article === 'an' ? 'An' : 'A'} ${title} program takes no requests.`, 'Use `send: uart TEXT`.');
  const hasUrl = requests === 'url';
  if (!field.isMapping)
    return hasUrl
      ? { url: field.text(), method: 'GET', payload: undefined }
      : { url: undefined, method: 'GET', payload: textPayload(field) };
  const { url, method, ...body } = field.fields(hasUrl ? ['url', 'method', 'data', 'hex', 'format'] : ['data', 'hex']);
  if (body.data && body.hex) throw body.hex.fault('A request has data or hex, not both.', 'Remove one.');
  if (hasUrl && !url?.text())
    throw field.fault(`A request to ${aDeviceOf(platform)} needs a url.`, 'Give one, as in /echo.');
  const payload = readPayload(body);
  const source = body.data ?? field;
  const [lost] = source.blame(() => PLATFORM_SUPPORT[platform].payloadWarnings?.(payload) ?? []);
  if (lost) throw source.fault(lost, 'Give a number, text, true, false or a list of bytes.');
  return { url: url?.text(), method: method?.oneOf(METHODS) ?? 'GET', payload };
}

function readSteps(item: Field, platform: Platform): Step[] {
  const [, word = '', words = ''] = item.isMapping ? [] : (/^(\S*)\s*(.*)$/s.exec(item.text()) ?? []);
  const { within, heap, ...main } = item.isMapping
    ? item.fields([...VERBS, 'within', 'heap'])
    : { [item.oneOf(VERBS, word)]: item };
  const [[verb, field] = [], second] = Object.entries(main) as [string, Field][];
  if (!verb || !field || second)
    throw (second?.[1] ?? item).fault('A step does one thing.', 'Start each with a dash of its own.');
  const stray = (verb !== 'expect' && within) || (verb !== 'install' && heap);
  if (stray) throw stray.fault(`That does not go with ${verb}.`, '`within` goes with expect, and `heap` with install.');
  if (verb === 'expect')
    return readChecks(field, within, platform).map(({ line, text, ...rest }) => ({
      type: 'expect',
      line,
      text: `expect ${text}`,
      ...rest,
    }));
  if (verb === 'request' && !item.isMapping) throw item.fault('A colon is missing.', `Write it as request: ${words}`);
  if (verb === 'request') {
    const asked = readRequest(field, platform);
    return [{ type: verb, asked, line: field.line, text: `request ${asked.url ?? ''}`.trim() }];
  }
  const rest = item.isMapping
    ? field
        .items()
        .map((each) => each.text())
        .join(' ')
    : words;
  const place = { line: field.line, text: `${verb} ${rest}`.trim() };
  if (verb === 'advance' || verb === 'at') return [{ type: verb, ms: field.duration(rest), ...place }];
  if (verb === 'install' || verb === 'uninstall')
    return [{ type: verb, applet: rest, heap: heap?.integer(999_999_999), ...place }];
  return [{ type: 'act', actions: field.blame(() => parseBoardInput(`${verb} ${rest}`)), ...place }];
}

/** `open` reads a file that the scenario names. */
export function readScenario(file: TextFile, platform: Platform, open: (name: string) => TextFile): Scenario {
  const root = Field.root(file);
  const hint = 'Write a line `steps:`, and under it a line such as `- advance: 1s` for each.';
  if (!root.isMapping) throw root.fault('It is not a scenario.', hint);
  const { name, applets, device, seed, steps: list } = root.fields(['name', 'applets', 'seed', 'device', 'steps']);
  const steps = list?.items().flatMap((item) => readSteps(item, platform)) ?? [];
  if (steps.length === 0) throw (list ?? root).fault('It has no steps.', hint);
  return {
    name: name?.text() || fileStem(file.name),
    file: file.name,
    appletNames: applets?.items().map((item) => item.text()) ?? [],
    device: { ...(device && readDeviceSection(device, platform, open)), ...(seed && { seed: seed.integer() }) },
    steps,
    checks: steps.flatMap((step) => (step.type === 'expect' ? [step.check] : [])),
  };
}
