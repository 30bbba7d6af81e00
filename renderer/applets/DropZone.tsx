import { FileUp } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Platform } from '../../shared/model/devices.ts';
import { Button } from '../components/Button.tsx';

const FILE_KINDS: Record<Platform, string> = {
  wasefire: 'A .wasm or .wfb file',
  wamr: 'A .wasm or .aot file',
  'embedded-wasm': 'A .wasm file',
};

interface DropZoneProps {
  platform: Platform | null;
  onChoose(): void;
  children: ReactNode;
}

export function DropZone({ platform, onChoose, children }: DropZoneProps): ReactNode {
  return (
    <div className="drop-zone">
      <div className="row">
        <FileUp size={22} strokeWidth={1.5} />
        <div className="grow">
          <h2>Drop an applet here</h2>
          <p className="muted">{FILE_KINDS[platform ?? 'wamr']}</p>
        </div>
        <Button onClick={onChoose}>Choose file…</Button>
      </div>
      {children}
    </div>
  );
}
