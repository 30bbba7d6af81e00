/** Writes what was done to a device as a scenario. It ends by expecting no crash, and so fails until the bug is fixed. */

import { Document, visit } from 'yaml';
import { boardInputWords } from '../../shared/board-input.ts';
import { fromUtf8OrNull, toHex } from '../../shared/bytes.ts';
import { shellWord } from '../../shared/command-words.ts';
import { pinName } from '../../shared/model/board.ts';
import { isExampleExtension } from '../../shared/model/simulation.ts';
import type { SensorSetup, Simulation, TextFile } from '../../shared/schemas.ts';
import { baseName, printable } from '../../shared/text.ts';
import { decodeContainer, encodeContainer } from '../protocols/wamr/container.ts';
import { actionName, Format } from '../protocols/wamr/packets.ts';
import type { RecordedInput, RecordedRun } from '../simulator/board/recording.ts';
import { isCsvName } from './device-section.ts';

function bodyOf(bytes: Uint8Array): { data: string } | { hex: string } {
  const text = fromUtf8OrNull(bytes);
  return text !== null && printable(text) === text ? { data: text } : { hex: toHex(bytes) };
}

function requestOf({ action, url, format, payload }: Extract<RecordedInput, { request: unknown }>['request']): unknown {
  const method = actionName(action);
  if (payload.length === 0 && format === Format.attributes) return method === 'GET' ? url : { url, method };
  const container = format === Format.attributes ? decodeContainer(payload) : null;
  if (!container || container.tag || Buffer.compare(encodeContainer(container), payload) !== 0)
    return { url, method, ...bodyOf(payload), ...(format !== Format.raw && { format }) };
  const isPlain = ({ type, value }: (typeof container.attributes)[number]): boolean =>
    type === 'string' || type === 'bool' || (type === 'float64' && typeof value === 'number');
  const data = container.attributes.map((entry) => [
    entry.key,
    isPlain(entry) ? entry.value : { [entry.type]: entry.value },
  ]);
  return { url, method, data: Object.fromEntries(data) };
}

function stepOf(input: RecordedInput): unknown {
  if ('request' in input) return { request: requestOf(input.request) };
  if ('rpc' in input) return { request: bodyOf(input.rpc) };
  if ('install' in input) return { install: input.install, heap: input.heap };
  if ('uninstall' in input) return { uninstall: input.uninstall };
  const [verb, rest] = boardInputWords(input.action);
  return rest ? { [verb]: /^\d+$/.test(rest) ? Number(rest) : rest } : verb;
}

/**
 * For each sensor that follows a CSV, the name that its file has beside a recorded scenario. Files from different
 * folders may have had one name, and one that was chosen in the interface may have any ending.
 */
export function csvFileNames({ sensors = [] }: Simulation): Map<SensorSetup, string> {
  const fileNames = new Map<SensorSetup, string>();
  const contentsOf = ({ csv, kept }: SensorSetup): string | undefined => kept?.textHash ?? csv;
  for (const sensor of sensors.filter((each) => contentsOf(each) !== undefined)) {
    const isTaken = (wanted: string): boolean =>
      [...fileNames].some(
        ([other, name]) => name.toLowerCase() === wanted.toLowerCase() && contentsOf(other) !== contentsOf(sensor),
      );
    let fileName = baseName(sensor.source);
    if (!isCsvName(fileName)) fileName += '.csv';
    while (isTaken(fileName)) fileName = `${sensor.name}-${fileName}`;
    fileNames.set(sensor, fileName);
  }
  return fileNames;
}

function deviceOf(simulation: Simulation, { store }: RecordedRun): object {
  const { board, deny, wire, tier, heapCheck, parts, mock, positiveErrors, sensors = [], extensions = [] } = simulation;
  const fileNames = csvFileNames(simulation);
  const section = {
    board,
    deny,
    wire: wire?.map(pinName),
    tier,
    'heap-check': heapCheck,
    parts: parts?.length === 0 ? 'none' : parts,
    mock: mock && baseName(mock.name),
    'positive-errors': positiveErrors,
    sensors: Object.fromEntries(sensors.map((sensor) => [sensor.name, fileNames.get(sensor) ?? sensor.source])),
    extensions: extensions.filter(isExampleExtension),
    store: new Map(store.map(({ key, hex }) => [key, hex])),
  };
  const isEmpty = (value: unknown): boolean =>
    value === undefined ||
    (typeof value === 'object' && (value instanceof Map ? value.size : Object.keys(value ?? {}).length) === 0);
  return Object.fromEntries(Object.entries(section).filter(([, value]) => !isEmpty(value)));
}

/** `fileOf` names the file that an applet was installed from. With no name, it is the device's only one. */
export function scenarioFrom(
  fileName: string,
  simulation: Simulation,
  recorded: RecordedRun,
  fileOf: (applet?: string) => string,
): { scenario: TextFile; files: TextFile[] } {
  const { inputs, seed, lengthMs, isCut } = recorded;
  const applets = [...new Set(inputs.flatMap((input) => ('install' in input ? [input.install] : [])))];
  const steps = inputs.flatMap((input, index) => [
    ...(input.atMs > (inputs[index - 1]?.atMs ?? 0) ? [{ at: `${input.atMs}ms` }] : []),
    stepOf(input),
  ]);
  const device = deviceOf(simulation, recorded);
  const document = new Document({
    ...(applets.length > 0 && { applets }),
    ...(seed !== null && { seed }),
    ...(Object.keys(device).length > 0 && { device }),
    steps: [...steps, { at: `${lengthMs}ms` }, { expect: { crash: 'none' } }],
  });
  const { extensions = [], grants = [], mock } = simulation;
  const words = [
    ...(applets.length > 0 ? applets.map(fileOf) : [fileOf()]),
    ...['--scenario', fileName],
    ...extensions.flatMap((extension) => (isExampleExtension(extension) ? [] : ['--extension', extension])),
    ...grants.flatMap((grant) => ['--grant', grant]),
  ];
  const cut = isCut ? '\n The recording was full, so what was done after its last step is missing.' : '';
  document.commentBefore = ` wasmdock run ${words.map(shellWord).join(' ')}${cut}`;
  const data = [
    ...[...csvFileNames(simulation)].flatMap(([{ csv }, name]) => (csv === undefined ? [] : [{ name, text: csv }])),
    ...(mock ? [mock] : []),
  ];
  // A scenario may have U+FFFD only as an escape, which needs double quotes.
  visit(document, {
    Scalar(_, scalar) {
      if (String(scalar.value).includes('\ufffd')) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  return {
    scenario: { name: fileName, text: document.toString({ lineWidth: 0 }).replaceAll('\ufffd', '\\uFFFD') },
    files: data.map(({ name, text }) => ({ name: baseName(name), text })),
  };
}
