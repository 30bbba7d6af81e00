import { FilePlus, FolderPlus, PackageOpen } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { DEBUG_INFO_TEXT, hasLines } from '../../shared/model/applets.ts';
import type { AddedSymbols } from '../../shared/model/crashes.ts';
import type { ModuleFiles } from '../../shared/schemas.ts';
import { printable } from '../../shared/text.ts';
import { dateAndTime, formatBytes, plural } from '../../shared/units.ts';
import { api } from '../api/api.ts';
import { isBuildFile, pickFiles, toFileInput, toUpload } from '../api/files.ts';
import { useAction, useQuery } from '../api/hooks.ts';
import { Badge } from '../components/Badge.tsx';
import { Button } from '../components/Button.tsx';
import { Empty } from '../components/Empty.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { useChooseFolder } from '../components/use-choose-folder.tsx';
import { useDrop } from '../components/use-drop.ts';

/** Each build goes with all the other files, among which it finds its source map and sources. */
async function toBuilds(files: File[]): Promise<ModuleFiles[]> {
  const builds = files.some(isBuildFile) ? files.filter(isBuildFile) : files;
  const companions = await Promise.all(files.filter((file) => !builds.includes(file)).map((file) => toUpload(file)));
  return Promise.all(builds.map(async (file) => ({ module: await toFileInput(file), companions })));
}

export function SymbolsPanel(): ReactNode {
  const kept = useQuery('symbols.list', {});
  const action = useAction();
  const [added, setAdded] = useState<AddedSymbols[]>([]);
  const add = async (builds: ModuleFiles[]): Promise<void> => {
    const results: AddedSymbols[] = [];
    setAdded([]);
    try {
      for (const files of builds) results.push(await api('symbols.add', files));
    } finally {
      setAdded(results);
      kept.reload();
    }
  };
  const folder = useChooseFolder(
    'Add a build folder',
    'Every module and ELF file with symbols in it is kept.',
    (path) => add([{ module: { path } }]),
  );
  const drop = useDrop((files) => void action.run(async () => add(await toBuilds(files))));
  const count = added.flatMap(({ builds }) => builds).length;
  const decoded = added.reduce((sum, each) => sum + each.decoded, 0);
  const error = action.error ?? kept.error;
  return (
    <div className="column grow" {...drop}>
      <div className="row">
        <p className="muted grow">The builds that crashes are decoded with. Drop unstripped .wasm or ELF files here.</p>
        <Button
          icon={FilePlus}
          busy={action.busy}
          onClick={() => action.run(async () => add(await toBuilds(await pickFiles(true))))}
        >
          Add files…
        </Button>
        <Button icon={FolderPlus} disabled={action.busy} onClick={() => action.run(folder.choose)}>
          Add a build folder…
        </Button>
      </div>
      {error && <ErrorNotice error={error} />}
      {count > 0 && (
        <Notice
          tone="good"
          title={`Kept ${plural(count, 'build')}${decoded > 0 ? `, and decoded ${plural(decoded, 'earlier stack')}` : ''}.`}
          hint={added.flatMap(({ skipped }) => skipped.map((reason) => `Skipped: ${reason}`)).join(' ')}
        />
      )}
      {kept.data?.builds.length === 0 && (
        <Empty
          icon={PackageOpen}
          title="No builds"
          text="Each applet that you install is kept here. Add firmware, and what other tools install."
        />
      )}
      {Boolean(kept.data?.builds.length) && (
        <ul className="card item-list" aria-label="Kept builds">
          {kept.data?.builds.map((build) => (
            <li key={build.id} className="row">
              <strong className="clip">{printable(build.fileName)}</strong>
              <code className="muted clip grow">{build.buildId && `build id ${build.buildId}`}</code>
              <span className="muted">{`${formatBytes(build.size)} · ${dateAndTime(build.keptAt)}`}</span>
              <Badge tone={hasLines(build) ? 'good' : 'neutral'}>{DEBUG_INFO_TEXT[build.debugInfo]}</Badge>
            </li>
          ))}
        </ul>
      )}
      {folder.dialog}
    </div>
  );
}
