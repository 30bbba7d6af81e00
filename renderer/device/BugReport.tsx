import { Download } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { gatherBugReport } from '../../shared/bug-report.ts';
import { api } from '../api/api.ts';
import { downloadBlob } from '../api/files.ts';
import { useAction } from '../api/hooks.ts';
import { Button } from '../components/Button.tsx';
import { Checkbox } from '../components/Field.tsx';
import { ErrorNotice } from '../components/Notice.tsx';

export function BugReport(): ReactNode {
  const [withLogs, setWithLogs] = useState(false);
  const [withSources, setWithSources] = useState(false);
  const { run, busy, error } = useAction();
  const save = async (): Promise<void> => {
    const installation = await api('bugs.installation', {});
    const report = await gatherBugReport(api, installation, { withLogs, withSources });
    downloadBlob('wasmdock-report.md', new Blob([`${report}\n`]));
  };
  return (
    <details>
      <summary>Report a bug</summary>
      <div className="stack">
        <p className="muted">
          The report has the versions, these checks, your devices and settings, and wasmdock’s internal errors. Nothing
          is sent. Read it before you share it.
        </p>
        <Checkbox label="Add the end of each device’s log" checked={withLogs} onChange={setWithLogs} />
        <Checkbox label="Add the latest crashes, with their source" checked={withSources} onChange={setWithSources} />
        {error && <ErrorNotice error={error} />}
        <div className="row">
          <Button icon={Download} busy={busy} onClick={() => run(save)}>
            Save the report
          </Button>
        </div>
      </div>
    </details>
  );
}
