import { CircleCheck, CircleMinus, CircleX, Download, Play, RefreshCw } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import type { Operations } from '../../shared/api.ts';
import { toUtf8 } from '../../shared/bytes.ts';
import { crashHeadline } from '../../shared/model/crashes.ts';
import type { ScenarioResult } from '../../shared/model/scenarios.ts';
import { formatStack } from '../../shared/model/traces.ts';
import type { Inputs, TextFile } from '../../shared/schemas.ts';
import { printable } from '../../shared/text.ts';
import { formatDuration } from '../../shared/units.ts';
import { api } from '../api/api.ts';
import { downloadText, kindOf, pickFiles, toFileInput, toUpload } from '../api/files.ts';
import { useAction, useQuery } from '../api/hooks.ts';
import { navigate, useNavigation } from '../app/navigation.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { numbered } from './panel.ts';

const STEP_LOOKS = {
  passed: [CircleCheck, 'good'],
  failed: [CircleX, 'bad'],
  skipped: [CircleMinus, 'neutral'],
} as const;

import { CsvWarnings } from './CsvReport.tsx';

type Source = Omit<Inputs['scenarios.run'], 'device'>;

async function sourceOf(files: File[]): Promise<Source | null> {
  const scenario = files.find((file) => kindOf(file) === 'scenario') ?? files[0];
  if (!scenario) return null;
  const others = files.filter((file) => file !== scenario);
  return { scenario: await toFileInput(scenario), files: await Promise.all(others.map((file) => toUpload(file))) };
}

function Result({
  result: { name, passed, deviceMs, steps, crashes, log },
  junit,
}: {
  result: ScenarioResult;
  junit: string;
}): ReactNode {
  return (
    <>
      <Notice
        tone={passed ? 'good' : 'bad'}
        title={`${name} ${passed ? 'passed' : 'failed'}`}
        hint={`${formatDuration(deviceMs)} of device time`}
      >
        <Button icon={Download} onClick={() => downloadText({ name: 'junit.xml', text: junit })}>
          JUnit
        </Button>
      </Notice>
      <ol className="card item-list">
        {numbered(steps).map(({ index, item: { line, text, status, problem } }) => {
          const [Icon, tone] = STEP_LOOKS[status];
          return (
            <li key={index} className="row step" data-tone={tone}>
              <Icon size={15} role="img" aria-label={status} />
              <span className="grow body-text">{printable(problem ?? text)}</span>
              {line !== null && <span className="muted">line {line}</span>}
            </li>
          );
        })}
      </ol>
      {crashes[0] && (
        <pre className="card response body-text">
          {printable([crashHeadline(crashes[0]), ...formatStack(crashes[0].trace)].join('\n'))}
        </pre>
      )}
      <details>
        <summary>Its log</summary>
        <pre className="body-text">{printable(log.join('\n'))}</pre>
      </details>
    </>
  );
}

export function ScenarioView({ device }: { device: string }): ReactNode {
  const recorded = useQuery('scenarios.record', { device, withoutCsv: true });
  const [outcome, setOutcome] = useState<Operations['scenarios.run']['output']>();
  const running = useAction();
  const abort = useRef(new AbortController());
  const run = (source: Promise<Source | null>): Promise<void> =>
    running.run(async () => {
      const given = await source;
      if (!given) return;
      abort.current.abort();
      abort.current = new AbortController();
      setOutcome(undefined);
      setOutcome(await api('scenarios.run', { device, ...given }, { signal: abort.current.signal }));
    });
  const dropped = useNavigation(({ scenarioFiles }) => scenarioFiles);
  const takeDropped = useEffectEvent((files: File[]) => {
    navigate({ scenarioFiles: null });
    void run(sourceOf(files));
  });
  useEffect(() => void (dropped && takeDropped(dropped)), [dropped]);
  const scenario = recorded.data?.scenario;
  const saving = useAction();
  const save = (shown: TextFile): Promise<void> =>
    saving.run(async () => {
      const { files } = await api('scenarios.record', { device });
      for (const file of [shown, ...files]) downloadText(file);
    });
  return (
    <div className="columns">
      <section className="column" aria-label="Recording">
        <div className="row">
          <h2 className="section-title grow">Recorded</h2>
          <IconButton icon={RefreshCw} label="Bring it up to date" onClick={recorded.reload} />
          {scenario && (
            <>
              <Button
                icon={Play}
                onClick={() =>
                  run(Promise.resolve({ scenario: { name: scenario.name, bytes: toUtf8(scenario.text) } }))
                }
              >
                Replay
              </Button>
              <Button icon={Download} busy={saving.busy} onClick={() => save(scenario)}>
                Save as scenario
              </Button>
            </>
          )}
        </div>
        {recorded.error && <ErrorNotice error={recorded.error} />}
        {saving.error && <ErrorNotice error={saving.error} />}
        {scenario && (
          // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
          <pre className="card response recording" tabIndex={0}>
            {printable(scenario.text)}
          </pre>
        )}
      </section>
      <section className="column scenario-result" aria-label="Scenario result">
        <div className="row">
          <h2 className="section-title grow">Test</h2>
          {running.busy && <Button onClick={() => abort.current.abort()}>Cancel</Button>}
          <Button busy={running.busy} onClick={() => run(pickFiles(true).then(sourceOf))}>
            Run a scenario…
          </Button>
        </div>
        {running.error && running.error.code !== 'cancelled' && <ErrorNotice error={running.error} />}
        <CsvWarnings warnings={outcome?.warnings ?? []} />
        {outcome ? (
          <Result {...outcome} />
        ) : (
          <p className="muted">
            Drop a YAML scenario here. It runs the installed applets on a fresh device, on the virtual clock, and leaves
            this one alone.
          </p>
        )}
      </section>
    </div>
  );
}
