import { type ReactNode, useId, useState } from 'react';
import { EDITORS } from '../../shared/editors.ts';
import { formatPathMap, parsePathMap } from '../../shared/path-maps.ts';
import type { Settings } from '../../shared/schemas.ts';
import { api } from '../api/api.ts';
import { Choice } from '../components/Field.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { useSettings } from './settings.ts';

const LISTS = {
  sourceFolders: {
    label: 'Source folders',
    example: '/home/you/src/app',
    help: 'Searched for the longest tail of a recorded path.',
  },
  pathMaps: {
    label: 'Path remapping',
    example: '/builds/app=/home/you/src/app',
    help: 'FROM=TO: a recorded path that starts with FROM is read from TO.',
  },
  symbolServers: {
    label: 'Symbol servers',
    example: 'https://symbols.example.com',
    help: 'debuginfod servers, beside those in DEBUGINFOD_URLS. They are told build ids and source paths.',
  },
};

type List = keyof typeof LISTS;

function ListField({ list, text, onChange }: { list: List; text: string; onChange(text: string): void }): ReactNode {
  const [id, { label, example, help }] = [useId(), LISTS[list]];
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <textarea
        id={id}
        className="mono"
        rows={2}
        wrap="off"
        spellCheck={false}
        placeholder={example}
        value={text}
        onChange={({ target }) => onChange(target.value)}
      />
      <p className="muted">{help}</p>
    </div>
  );
}

export function SettingsDialog({ settings, onClose }: { settings: Settings; onClose(): void }): ReactNode {
  const [editor, setEditor] = useState(settings.editor);
  const [texts, setTexts] = useState<Record<List, string>>({
    sourceFolders: settings.sourceFolders.join('\n'),
    pathMaps: settings.pathMaps.map(formatPathMap).join('\n'),
    symbolServers: settings.symbolServers.join('\n'),
  });
  const lines = (list: List): string[] =>
    texts[list]
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean);
  const save = async (): Promise<void> => {
    const changes = {
      editor,
      sourceFolders: lines('sourceFolders'),
      pathMaps: lines('pathMaps').map(parsePathMap),
      symbolServers: lines('symbolServers'),
    };
    useSettings.setState({ settings: await api('settings.change', changes) });
  };
  return (
    <FormDialog
      title="Settings"
      description="The command line shares them. Lists take one item on each line."
      submitLabel="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <Choice label="Editor" values={EDITORS} value={editor} onChange={(next) => setEditor(next ?? editor)} />
      {(Object.keys(LISTS) as List[]).map((list) => (
        <ListField
          key={list}
          list={list}
          text={texts[list]}
          onChange={(text) => setTexts({ ...texts, [list]: text })}
        />
      ))}
    </FormDialog>
  );
}
