import './board.css';
import { type ReactNode, useState } from 'react';
import type { BoardState } from '../../shared/model/board.ts';
import { api } from '../api/api.ts';
import { useAction, useStream } from '../api/hooks.ts';
import { Loading } from '../components/Empty.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { FaultPanel } from './FaultPanel.tsx';
import { Fingerprint } from './Fingerprint.tsx';
import { FrontPanel } from './FrontPanel.tsx';
import { Permissions } from './Permissions.tsx';
import { PinTable } from './PinTable.tsx';
import type { PanelProps } from './panel.ts';
import { StoreBrowser } from './StoreBrowser.tsx';
import { Terminal } from './Terminal.tsx';

export function BoardScreen({ device }: { device: string }): ReactNode {
  const [state, setState] = useState<BoardState>();
  const action = useAction();
  const error = useStream('board.watch', { device }, setState) ?? action.error;
  const banner = error && <ErrorNotice error={error} banner />;
  if (!state) return banner ?? <Loading text="Starting the board…" />;
  const panel: PanelProps = { state, act: (what) => void action.run(() => api('board.act', { device, action: what })) };
  return (
    <>
      {banner}
      <div className="columns">
        <div className="column">
          <FrontPanel {...panel} />
          <PinTable {...panel} />
          <Fingerprint {...panel} />
          <FaultPanel device={device} />
        </div>
        <div className="column">
          <Terminal {...panel} />
          <StoreBrowser {...panel} />
          <Permissions {...panel} />
        </div>
      </div>
    </>
  );
}
