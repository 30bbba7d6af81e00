import { type ReactNode, useState } from 'react';
import { EDITORS } from '../../shared/editors.ts';
import { ENCODINGS } from '../../shared/encodings.ts';
import { formatPathMap, parsePathMap } from '../../shared/path-maps.ts';
import type { Settings } from '../../shared/schemas.ts';
import { api } from '../api/api.ts';
import { usePreferences } from '../app/preferences.ts';
import { Checkbox, Choice, Field, LinesField } from '../components/Field.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { useSettings } from './settings.ts';

const LISTS = {
  sourceFolders: { label: 'Source folders', help: 'Searched for the tail of a recorded path.' },
  pathMaps: { label: 'Path remapping', help: 'FROM=TO replaces a path’s start.' },
  symbolServers: {
    label: 'Symbol servers',
    help: 'debuginfod, beside DEBUGINFOD_URLS. They are told build ids and source paths.',
  },
  collectors: {
    label: 'Forward logs to',
    help: 'http://HOST:4318 for OpenTelemetry; syslog+tcp://HOST:PORT, or +udp.',
  },
  caCertificates: {
    label: 'Private certificate authorities',
    help: 'Whole paths of PEM or DER files.',
  },
};

export function SettingsDialog({ settings, onClose }: { settings: Settings; onClose(): void }): ReactNode {
  const [draft, setDraft] = useState({ ...settings, pathMaps: settings.pathMaps.map(formatPathMap) });
  const [parallel, setParallel] = useState(usePreferences.getState().parallel);
  const change = (changes: Partial<typeof draft>): void => setDraft({ ...draft, ...changes });
  const list = (key: keyof typeof LISTS): ReactNode => (
    <LinesField {...LISTS[key]} lines={draft[key]} onChange={(lines) => change({ [key]: lines })} />
  );
  const save = async (): Promise<void> => {
    const changes = { ...draft, pathMaps: draft.pathMaps.map(parsePathMap) };
    useSettings.setState({ settings: await api('settings.change', changes) });
    usePreferences.setState({ parallel });
  };
  return (
    <FormDialog
      title="Settings"
      description="Lists take one item on each line. A web address may hold USER:PASSWORD@."
      submitLabel="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <div className="field-pair">
        <Choice
          label="Editor"
          values={EDITORS}
          value={draft.editor}
          onChange={(editor) => editor && change({ editor })}
        />
        <Field
          label="Log lines kept for each device"
          type="number"
          min={10_000}
          required
          defaultValue={draft.logLines}
          onChange={(text) => change({ logLines: Number(text) })}
        />
      </div>
      <div className="field-pair">
        {list('sourceFolders')}
        {list('pathMaps')}
      </div>
      <div className="field-pair">
        {list('symbolServers')}
        {list('collectors')}
      </div>
      <div className="field-pair">
        {list('caCertificates')}
        <Field
          label="Devices that a rollout updates at once"
          help="After the first, which goes alone. On the command line, use --parallel."
          type="number"
          min={1}
          max={256}
          required
          defaultValue={parallel}
          onChange={(text) => setParallel(Number(text))}
        />
      </div>
      <div className="field-pair">
        <Choice
          label="Encoding of files that are not Unicode"
          values={ENCODINGS}
          unset="Infer it, or refuse the file"
          value={draft.encoding ?? undefined}
          onChange={(encoding) => change({ encoding: encoding ?? null })}
        />
        <Checkbox
          label="Look for embedded-wasm devices on the local network (mDNS)"
          checked={draft.mdns}
          onChange={(mdns) => change({ mdns })}
        />
      </div>
    </FormDialog>
  );
}
