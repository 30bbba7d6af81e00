import { X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { toUtf8 } from '../../shared/bytes.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { DecodedTrace } from '../../shared/model/crashes.ts';
import { TRACE_MODES, type TraceMode } from '../../shared/model/traces.ts';
import { api } from '../api/api.ts';
import { isBuildFile, pickFiles, toFileInput, toModuleFiles } from '../api/files.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { useDrop } from '../components/use-drop.ts';

const NO_ADDRESSES = 'ignore offsets';

export interface TraceDraft {
  text: string;
  files: File[];
}

interface DecodeDialogProps {
  draft: TraceDraft;
  onDecoded(traces: DecodedTrace[]): void;
  onClose(): void;
}

function belongsToBuild(file: File): boolean {
  return isBuildFile(file) || /\.(map|c|cc|cpp|h|hpp|rs|ts|zig)$/i.test(file.name);
}

export function DecodeDialog({ draft, onDecoded, onClose }: DecodeDialogProps): ReactNode {
  const [text, setText] = useState(draft.text);
  const [logFile, setLogFile] = useState(draft.files.find((file) => !belongsToBuild(file)));
  const [build, setBuild] = useState(draft.files.filter(belongsToBuild));
  const [mode, setMode] = useState<TraceMode | typeof NO_ADDRESSES | ''>('');
  const drop = useDrop((files) => {
    setLogFile(files.find((file) => !belongsToBuild(file)) ?? logFile);
    if (files.some(belongsToBuild)) setBuild(files.filter(belongsToBuild));
  });

  const decode = async (): Promise<void> => {
    const trace = logFile ? await toFileInput(logFile, LIMITS.traceBytes) : { name: 'The text', bytes: toUtf8(text) };
    const { module, symbols, companions } = build.length > 0 ? await toModuleFiles(build) : {};
    onDecoded(
      (
        await api('traces.decode', {
          trace,
          module: symbols ?? module,
          companions,
          ...(mode === NO_ADDRESSES ? { ignoreAddresses: true } : { mode: mode || undefined }),
        })
      ).traces,
    );
  };

  return (
    <FormDialog
      title="Decode a trace"
      description="From WAMR, a browser, Wasmtime, wasm3, Zephyr or ESP-IDF. Other log lines around it do no harm."
      submitLabel="Decode"
      onSubmit={decode}
      onClose={onClose}
    >
      <div className="stack" {...drop}>
        {logFile ? (
          <div className="card row decode-file">
            <code className="clip grow">{logFile.name}</code>
            <IconButton icon={X} label="Paste text instead" onClick={() => setLogFile(undefined)} />
          </div>
        ) : (
          <textarea
            className="mono"
            aria-label="Trace"
            rows={9}
            wrap="off"
            spellCheck={false}
            placeholder={'#00: 0x0de1 - $f22\n#01: 0x0b01 - $f17\nException: unreachable'}
            value={text}
            onChange={(event) => setText(event.target.value)}
          />
        )}
        <div className="row">
          <Button onClick={async () => setBuild(await pickFiles(true))}>Build…</Button>
          <span className="muted clip grow">
            {build.map(({ name }) => name).join(', ') || 'Whichever kept build fits'}
          </span>
          <select
            aria-label="WAMR running mode"
            value={mode}
            onChange={(event) => setMode(event.target.value as TraceMode)}
          >
            <option value="">Infer the mode</option>
            {[...TRACE_MODES, NO_ADDRESSES].map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </div>
      </div>
    </FormDialog>
  );
}
