import './board.css';
import './display.css';
import './inside.css';
import { type ReactNode, useState } from 'react';
import type { BoardState } from '../../shared/model/board.ts';
import type { Device } from '../../shared/model/devices.ts';
import { api } from '../api/api.ts';
import { useAction, useStream } from '../api/hooks.ts';
import { useNavigation } from '../app/navigation.ts';
import { Loading } from '../components/Empty.tsx';
import { Segmented } from '../components/Field.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { ClockControls } from './ClockControls.tsx';
import { HeapView } from './HeapView.tsx';
import { Peripherals } from './Peripherals.tsx';
import type { PanelProps } from './panel.ts';
import { ScenarioView } from './ScenarioView.tsx';
import { TimelineView } from './TimelineView.tsx';

const VIEWS = [
  { value: 'peripherals', label: 'Peripherals' },
  { value: 'timeline', label: 'Timeline' },
  { value: 'heap', label: 'Heap' },
  { value: 'scenario', label: 'Scenario' },
] as const;

export function BoardScreen({ device }: { device: Device }): ReactNode {
  const { name } = device;
  const [state, setState] = useState<BoardState>();
  const [view, setView] = useState<(typeof VIEWS)[number]['value']>('peripherals');
  const action = useAction();
  if (useNavigation(({ scenarioFiles }) => scenarioFiles) && view !== 'scenario') setView('scenario');
  const error = useStream('board.watch', { device: name }, setState) ?? action.error;
  const banner = error && <ErrorNotice error={error} banner />;
  const panel: PanelProps | undefined = state && {
    state,
    act: (what) => void action.run(() => api('board.act', { device: name, action: what })),
  };
  return (
    <>
      <div className="board-toolbar row">
        <Segmented label="View" value={view} options={VIEWS} onChange={setView} />
        <ClockControls device={device} panel={panel} />
      </div>
      {banner}
      {!panel && !banner && <Loading text="Starting the board…" />}
      {panel && view === 'peripherals' && <Peripherals device={device} {...panel} />}
      {panel && view === 'timeline' && <TimelineView device={name} />}
      {panel && view === 'heap' && <HeapView device={name} act={panel.act} />}
      {panel && view === 'scenario' && <ScenarioView device={name} />}
    </>
  );
}
