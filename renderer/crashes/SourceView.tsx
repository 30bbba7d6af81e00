import { FileSearch } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useState } from 'react';
import { LIMITS } from '../../shared/limits.ts';
import { baseName, LINE_BREAK, printable } from '../../shared/text.ts';
import { api } from '../api/api.ts';
import { desktop } from '../api/desktop.ts';
import { pickFiles, toUpload } from '../api/files.ts';
import { useAction, useQuery } from '../api/hooks.ts';
import { Button } from '../components/Button.tsx';
import { Empty, Loading } from '../components/Empty.tsx';
import { Field } from '../components/Field.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { useDrop } from '../components/use-drop.ts';
import type { Token } from './highlight.ts';

/** On each side of the line in question. Highlighting a whole amalgamated file would freeze the page. */
const CONTEXT_LINES = 250;

interface SourceViewProps {
  build: string;
  file: string;
  line: number | null;
}

function centre(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'center', inline: 'start' });
}

function Code({ text, file, line }: { text: string } & Omit<SourceViewProps, 'build'>): ReactNode {
  const start = Math.max(0, (line ?? 0) - 1 - CONTEXT_LINES);
  const lines = useMemo(
    () =>
      text
        .trimEnd()
        .split(LINE_BREAK)
        .slice(start, start + 2 * CONTEXT_LINES + 1)
        .map(printable),
    [text, start],
  );
  const [coloured, setColoured] = useState<{ lines: string[]; tokens: Token[][] }>();
  useEffect(() => {
    // Plain text is shown until this arrives, and stays if it does not.
    import('./highlight.ts')
      .then(async ({ highlight }) => setColoured({ lines, tokens: await highlight(lines, file) }))
      .catch(() => {});
  }, [lines, file]);
  const tokens = coloured?.lines === lines ? coloured.tokens : [];
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it
    <pre className="code" tabIndex={0}>
      {lines.map((plain, index) => {
        const number = start + index + 1;
        return (
          <span
            key={number}
            ref={number === line ? centre : undefined}
            className="code-line"
            data-line={number}
            aria-current={number === line || undefined}
          >
            {tokens[index]?.map(({ offset, content, color }) => (
              <span key={offset} style={{ color }}>
                {content}
              </span>
            )) ?? plain}
          </span>
        );
      })}
    </pre>
  );
}

/** A browser cannot tell where a folder is, so there its path is typed. */
function FolderDialog({ onAdded, onClose }: { onAdded(): void; onClose(): void }): ReactNode {
  const [path, setPath] = useState('');
  return (
    <FormDialog
      title="Add a source folder"
      description="Sources are read only from beside a module and from the folders that you add."
      submitLabel="Add folder"
      onSubmit={() => api('sources.folders', { add: path.trim() }).then(onAdded)}
      onClose={onClose}
    >
      <Field
        label="Folder"
        className="mono"
        value={path}
        onChange={setPath}
        required
        help="Its whole path, on the computer that runs wasmdock."
      />
    </FormDialog>
  );
}

function MissingSource({ build, file, onFound }: Omit<SourceViewProps, 'line'> & { onFound(): void }): ReactNode {
  const action = useAction();
  const [typingFolder, setTypingFolder] = useState(false);
  const attach = async (files: File[]): Promise<void> => {
    await api('sources.attach', {
      build,
      files: await Promise.all(files.map((each) => toUpload(each, LIMITS.sourceBytes))),
    });
    onFound();
  };
  const chooseFolder = async (): Promise<void> => {
    if (!desktop) return setTypingFolder(true);
    const add = await desktop.choose('folder');
    if (add) await api('sources.folders', { add }).then(onFound);
  };
  const drop = useDrop((files) => void action.run(() => attach(files)));
  return (
    <div className="source-missing" {...drop}>
      {action.error && <ErrorNotice error={action.error} banner />}
      <Empty
        icon={FileSearch}
        title={`${printable(baseName(file))} was not found`}
        text="Drop the file here, or add the folder that it was built from."
      >
        <Button onClick={() => action.run(async () => attach(await pickFiles(true)))}>Choose file…</Button>
        <Button onClick={() => action.run(chooseFolder)}>Add folder…</Button>
      </Empty>
      {typingFolder && <FolderDialog onAdded={onFound} onClose={() => setTypingFolder(false)} />}
    </div>
  );
}

export function SourceView({ build, file, line }: SourceViewProps): ReactNode {
  const { data: source, error, reload } = useQuery('sources.read', { build, file });
  if (error?.code === 'not-found') return <MissingSource build={build} file={file} onFound={reload} />;
  if (error) return <ErrorNotice error={error} banner />;
  if (!source) return <Loading text="Reading the source…" />;
  return (
    <>
      <p className="source-path mono clip" title={printable(source.path ?? file)}>
        {printable(file.replace(/^\.\//, ''))}
      </p>
      {source.newerThanBuild && (
        <Notice
          tone="warn"
          banner
          title="This file has changed since the build was kept, so its lines may have moved."
        />
      )}
      <Code text={source.text} file={file} line={line} />
    </>
  );
}
