import { resolve } from 'node:path';
import { EDITORS } from '../../../shared/editors.ts';
import { ENCODINGS, encodingNamed } from '../../../shared/encodings.ts';
import { DockError } from '../../../shared/errors.ts';
import { formatPathMap, parsePathMap } from '../../../shared/path-maps.ts';
import type { Settings } from '../../../shared/schemas.ts';
import { hidePassword } from '../../protocols/http/address.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';
import { closestNames } from '../suggestions.ts';

interface Key {
  show(settings: Settings): string[];
  parse(values: string[]): Partial<Settings>;
}

function editorOf([name = '', ...others]: string[]): Partial<Settings> {
  const editor = EDITORS.find((each) => each === name.toLowerCase());
  if (!editor || others.length > 0)
    throw new DockError(
      'bad-usage',
      'That is not an editor that wasmdock can open.',
      `Choose one of ${EDITORS.join(', ')}.`,
    );
  return { editor };
}

function mdnsOf(values: string[]): Partial<Settings> {
  const word = values.join(' ').toLowerCase();
  if (word !== 'on' && word !== 'off') throw new DockError('bad-usage', 'mdns is on or off.', 'Give one of those.');
  return { mdns: word === 'on' };
}

function encodingOf(values: string[]): Partial<Settings> {
  const name = values.join(' ');
  const encoding = encodingNamed(name);
  if (encoding || /^(auto)?$/i.test(name)) return { encoding };
  throw new DockError(
    'bad-usage',
    `"${name}" is not an encoding that wasmdock can read.`,
    `Choose auto, or one of ${ENCODINGS.join(', ')}.`,
  );
}

const KEYS = new Map<string, Key>([
  [
    'source-folders',
    { show: (all) => all.sourceFolders, parse: (values) => ({ sourceFolders: values.map((path) => resolve(path)) }) },
  ],
  [
    'path-maps',
    {
      show: (all) => all.pathMaps.map(formatPathMap),
      parse: (values) => ({ pathMaps: values.map(parsePathMap).map(({ from, to }) => ({ from, to: resolve(to) })) }),
    },
  ],
  ['symbol-servers', { show: (all) => all.symbolServers, parse: (symbolServers) => ({ symbolServers }) }],
  ['collectors', { show: (all) => all.collectors, parse: (collectors) => ({ collectors }) }],
  [
    'ca-certificates',
    { show: (all) => all.caCertificates, parse: (values) => ({ caCertificates: values.map((path) => resolve(path)) }) },
  ],
  ['mdns', { show: (all) => [all.mdns ? 'on' : 'off'], parse: mdnsOf }],
  [
    'log-lines',
    { show: (all) => [String(all.logLines)], parse: (values) => ({ logLines: Number(values.join(' ')) || 0 }) },
  ],
  ['editor', { show: (all) => [all.editor], parse: editorOf }],
  ['encoding', { show: (all) => [all.encoding ?? 'auto'], parse: encodingOf }],
]);

function unknownSetting(name: string): DockError {
  const names = [...KEYS.keys()];
  const [meant] = closestNames(name, names);
  const hint = `${meant ? `Did you mean ${meant}? ` : ''}Choose from ${names.join(', ')}.`;
  return new DockError('bad-usage', `There is no setting "${hidePassword(name)}".`, hint);
}

export default async function settings(
  invocation: Invocation<{ clear?: boolean }, [string | undefined, string[]]>,
): Promise<void> {
  const { operands, options } = invocation;
  const words = operands.flat().filter((word) => word !== undefined);
  // As git and npm have it. No setting has one of these names.
  const hasVerb = words[0] === 'set' || (['get', 'show'].includes(words[0] ?? '') && words.length <= 2);
  const [name, ...values] = hasVerb ? words.slice(1) : words;
  const key = name === undefined ? undefined : KEYS.get(name.toLowerCase());
  if (name !== undefined && !key) throw unknownSetting(name);
  const changes = key && (values.length > 0 || options.clear) ? key.parse(values) : {};
  const all = await withCore(invocation, (api) => api('settings.change', changes));
  report(
    options.json,
    all,
    () => key?.show(all) ?? [...KEYS].map(([each, { show }]) => `${each}: ${show(all).join(' ')}`.trimEnd()),
  );
}
