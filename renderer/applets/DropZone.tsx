import { FileUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { CAPABILITIES, FALLBACK_PLATFORM, type Platform } from '../../shared/platforms/registry.ts';
import { Button } from '../components/Button.tsx';

interface DropZoneProps {
  platform: Platform | null;
  onChoose(): void;
  children: ReactNode;
}

export function DropZone({ platform, onChoose, children }: DropZoneProps): ReactNode {
  const { appletExtensions } = CAPABILITIES[platform ?? FALLBACK_PLATFORM];
  return (
    <div className="drop-zone">
      <div className="row">
        <FileUp size={22} strokeWidth={1.5} />
        <div className="grow">
          <h2>Drop an applet here</h2>
          <p className="muted">{`A ${appletExtensions.join(' or ')} file`}</p>
        </div>
        <Button onClick={onChoose}>Choose file…</Button>
      </div>
      {children}
    </div>
  );
}
