import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { blockersOf, DEBUG_INFO_TEXT, type InstallProgress } from '../../shared/model/applets.ts';
import { printable } from '../../shared/text.ts';
import { formatBytes } from '../../shared/units.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { CrashCard } from '../crashes/CrashCard.tsx';
import { InstallElsewhere } from './InstallElsewhere.tsx';
import {
  cancelInstall,
  confirmInstall,
  type InstallState,
  type Plan,
  setInstallState,
  useInstallState,
} from './install-flow.ts';
import { SizeBreakdown } from './SizeBreakdown.tsx';

function phaseText(progress: InstallProgress): string {
  if (progress.phase === 'sending') return `Sending ${formatBytes(progress.sent)} of ${formatBytes(progress.total)}`;
  return {
    checking: 'Checking',
    checked: 'Connecting',
    replacing: 'Removing the old one',
    verifying: 'Checking the device',
  }[progress.phase];
}

function Working({ device, state }: { device: string; state: InstallState & { step: 'working' } }): ReactNode {
  const { fileName, progress, cancelling } = state;
  const amount = progress.phase === 'sending' ? progress.sent / progress.total : Number(progress.phase === 'verifying');
  return (
    <div className="card install-card row" role="status">
      <div className="grow">
        <div className="row">
          <strong className="clip grow">{printable(fileName)}</strong>
          <span className="muted">{cancelling ? 'Finishing the frame, then undoing…' : phaseText(progress)}</span>
        </div>
        <progress aria-label="Install progress" value={amount} />
      </div>
      <Button disabled={cancelling} onClick={() => cancelInstall(device)}>
        Cancel
      </Button>
    </div>
  );
}

function Review({ device, plan }: { device: string; plan: Plan }): ReactNode {
  const { report, replaces } = plan;
  const blocked = blockersOf(report).length > 0;
  return (
    <div className="card install-card stack">
      <div>
        <h3>
          {printable(report.fileName)} {blocked ? 'does not suit this device' : 'suits this device'}
        </h3>
        <p className="muted">
          {formatBytes(report.sentSize)} to send · Debug information: {DEBUG_INFO_TEXT[report.debugInfo]}
        </p>
      </div>
      <SizeBreakdown report={report} />
      {report.findings.map(({ severity, message, hint }) => (
        <Notice key={message} tone={severity === 'blocker' ? 'bad' : 'warn'} title={message} hint={hint} />
      ))}
      {replaces && <Notice tone="neutral" title={`It will replace the ${replaces.name} that is installed.`} />}
      <div className="row">
        <Button
          variant={blocked ? 'plain' : 'primary'}
          autoFocus={!blocked}
          onClick={() => confirmInstall(device, plan)}
        >
          {`${replaces ? 'Replace' : 'Install'}${blocked ? ' anyway' : ''}`}
        </Button>
        <Button autoFocus={blocked} onClick={() => setInstallState(device, null)}>
          Cancel
        </Button>
      </div>
    </div>
  );
}

export function InstallStatus({ device }: { device: string }): ReactNode {
  const state = useInstallState(device);
  const dismiss = <IconButton icon={X} label="Dismiss" onClick={() => setInstallState(device, null)} />;
  switch (state?.step) {
    case 'working':
      return <Working device={device} state={state} />;
    case 'review':
      return <Review device={device} plan={state.plan} />;
    case 'failed': {
      const { error } = state;
      if (!error.crash) return <ErrorNotice error={error}>{dismiss}</ErrorNotice>;
      return (
        <>
          <Notice
            tone="bad"
            title={`${error.crash.applet} is installed, but did not start.`}
            hint="Correct it, then drop it here again."
          >
            {dismiss}
          </Notice>
          <CrashCard crash={error.crash} />
        </>
      );
    }
    case 'done': {
      const { applet, checked, unchecked } = state.result;
      const hint = [`Checked: ${checked.join(', and ')}.`, ...unchecked.map((what) => `Not checked: ${what}.`)].join(
        ' ',
      );
      return (
        <>
          <Notice tone="good" title={`${state.plan.dryRun ? 'Tried' : 'Installed'} ${applet.name}`} hint={hint}>
            {dismiss}
          </Notice>
          <SizeBreakdown report={state.plan.report} />
          {!state.plan.dryRun && <InstallElsewhere device={device} plan={state.plan} />}
        </>
      );
    }
    default:
      return null;
  }
}
