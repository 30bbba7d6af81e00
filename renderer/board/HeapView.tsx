import { MemoryStick } from 'lucide-react';
import type { ReactNode } from 'react';
import { DEFAULT_HEAP_CHECK, knowsCallSites } from '../../shared/model/simulation.ts';
import type { AppletMemory, HeapUse } from '../../shared/model/timeline.ts';
import { printable } from '../../shared/text.ts';
import { formatBytes, plural } from '../../shared/units.ts';
import { usePolled } from '../api/hooks.ts';
import { Badge } from '../components/Badge.tsx';
import { Button } from '../components/Button.tsx';
import { Chart } from '../components/Chart.tsx';
import { Empty } from '../components/Empty.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import type { PanelProps } from './panel.ts';

const POLL_MS = 500;

function HeapChart({
  name,
  heap: { capacity, used, peak, blocks, largestFree, history, map },
}: {
  name: string;
  heap: HeapUse;
}): ReactNode {
  return (
    <>
      <p className="muted">
        {`${formatBytes(used)} of ${formatBytes(capacity)} in ${plural(blocks, 'block')} · peak ${formatBytes(peak)} · largest free ${formatBytes(largestFree)}`}
      </p>
      <svg
        className="heap-map"
        viewBox={`0 0 ${capacity} 1`}
        preserveAspectRatio="none"
        role="img"
        aria-label="Where the live blocks are"
      >
        {map.map(([start, length]) => (
          <rect key={start} x={start} width={Math.max(length, capacity / 1000)} height={1} />
        ))}
      </svg>
      <Chart
        label={`Heap of ${name} over time`}
        height={150}
        times={history.times.map((time) => time / 1e6)}
        series={[
          { label: 'Used', values: history.used },
          { label: 'Largest free', values: history.largestFree },
        ]}
        range={[0, capacity]}
        format={formatBytes}
        stepped
      />
    </>
  );
}

function AppletHeap({ applet: { name, tier, memoryBytes, heap } }: { applet: AppletMemory }): ReactNode {
  return (
    <section className="card response stack" aria-label={`Heap of ${printable(name)}`}>
      <div className="row">
        <h2 className="grow clip">{printable(name)}</h2>
        <Badge>{tier}</Badge>
        <Badge>{`${formatBytes(memoryBytes)} of memory`}</Badge>
      </div>
      {heap ? (
        <HeapChart name={printable(name)} heap={heap} />
      ) : (
        <p className="muted">It has an allocator of its own, whose blocks the device cannot see.</p>
      )}
    </section>
  );
}

export function HeapView({ device, act }: { device: string } & Pick<PanelProps, 'act'>): ReactNode {
  const { data, error } = usePolled('board.memory', { device }, POLL_MS);
  const simulation = usePolled('devices.simulation', { device, withoutCsv: true }, 4 * POLL_MS);
  const level = simulation.data?.heapCheck ?? DEFAULT_HEAP_CHECK;
  if (data?.applets.length === 0)
    return <Empty icon={MemoryStick} title="No applet is running" text="Install one, and its memory shows here." />;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it
    <div className="column board-view" tabIndex={0}>
      {error && <ErrorNotice error={error} />}
      <div className="row">
        <p className="muted grow">
          {`Heap check: ${level}. Findings go to the log, with their stacks.`}
          {!knowsCallSites(level) && ' For overflows, writes after free and leaks, choose full under Set up.'}
        </p>
        <Button disabled={!knowsCallSites(level)} onClick={() => act({ type: 'leaks' })}>
          List live blocks
        </Button>
      </div>
      {data?.applets.map((applet) => (
        <AppletHeap key={applet.name} applet={applet} />
      ))}
    </div>
  );
}
