import type { ReactNode } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import { BusPanel } from './BusPanel.tsx';
import { ConnectionList } from './ConnectionList.tsx';
import { FaultPanel } from './FaultPanel.tsx';
import { Fingerprint } from './Fingerprint.tsx';
import { FrameBuffer } from './FrameBuffer.tsx';
import { FrontPanel } from './FrontPanel.tsx';
import { Permissions } from './Permissions.tsx';
import { PinTable } from './PinTable.tsx';
import type { PanelProps } from './panel.ts';
import { SensorPanel } from './SensorPanel.tsx';
import { StoreBrowser } from './StoreBrowser.tsx';
import { Terminal } from './Terminal.tsx';
import { WidgetDisplay } from './WidgetDisplay.tsx';

/** Each panel shows itself only if the device has that peripheral. */
export function Peripherals({ device, ...panel }: PanelProps & { device: Device }): ReactNode {
  return (
    <div className="columns">
      <div className="column">
        <FrontPanel {...panel} />
        <FrameBuffer device={device.name} {...panel} />
        <WidgetDisplay {...panel} />
        <BusPanel {...panel} />
        {panel.state.board && <PinTable {...panel} />}
        <Fingerprint {...panel} />
        {device.firmware && <FaultPanel device={device.name} />}
      </div>
      <div className="column">
        <SensorPanel {...panel} />
        <ConnectionList {...panel} />
        {!panel.state.board && <PinTable {...panel} />}
        <Terminal {...panel} />
        <StoreBrowser {...panel} />
        <Permissions {...panel} />
      </div>
    </div>
  );
}
