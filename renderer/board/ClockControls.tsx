import { Pause, Play, Power, SlidersHorizontal, StepForward } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import { Badge } from '../components/Badge.tsx';
import { Button, IconButton } from '../components/Button.tsx';
import type { PanelProps } from './panel.ts';
import { SetupDialog } from './SetupDialog.tsx';

const SPEEDS = [0.01, 0.1, 0.5, 1, 2, 10, 100, 1000];

function Clock({ state: { clock }, act }: PanelProps): ReactNode {
  const { paused, speed } = clock;
  return (
    <>
      {paused && <Badge tone="warn">Paused</Badge>}
      <IconButton
        icon={paused ? Play : Pause}
        label={paused ? 'Resume' : 'Pause'}
        onClick={() => act({ type: 'clock', command: paused ? 'resume' : 'pause' })}
      />
      <IconButton icon={StepForward} label="Step one event" onClick={() => act({ type: 'clock', command: 'step' })} />
      <select
        aria-label="Speed"
        value={speed}
        onChange={({ target }) => act({ type: 'speed', factor: Number(target.value) })}
      >
        {[...new Set([...SPEEDS, speed])].map((each) => (
          <option key={each} value={each}>{`${each}×`}</option>
        ))}
      </select>
      <Button icon={Power} onClick={() => act({ type: 'reset' })}>
        Reset
      </Button>
    </>
  );
}

/** Setting up is offered even while the device does not start, since that may be why. */
export function ClockControls({ device, panel }: { device: Device; panel: PanelProps | undefined }): ReactNode {
  const [settingUp, setSettingUp] = useState(false);
  return (
    <div className="row grow clock-controls">
      {panel && <Clock {...panel} />}
      <Button icon={SlidersHorizontal} onClick={() => setSettingUp(true)}>
        Set up…
      </Button>
      {settingUp && <SetupDialog device={device.name} onClose={() => setSettingUp(false)} />}
    </div>
  );
}
