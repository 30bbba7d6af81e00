import { FileUp, Plus, X } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import { layoutOf, mcubootBuildOf } from '../../shared/model/mcuboot-setup.ts';
import {
  DEFAULT_HEAP_CHECK,
  DEFAULT_PARTS,
  DEFAULT_TIER,
  EXAMPLE_EXTENSIONS,
  GRANT_FORMS,
  HEAP_CHECKS,
  PART_FORMS,
  SENSOR_FORMS,
  TIERS,
} from '../../shared/model/simulation.ts';
import { simulatedDeviceOf } from '../../shared/platforms/registry.ts';
import type { SensorSetup, Simulation } from '../../shared/schemas.ts';
import { api } from '../api/api.ts';
import { pickTextFile } from '../api/files.ts';
import { useAction, useQuery } from '../api/hooks.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { Checkbox, Choice, LinesField } from '../components/Field.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { McubootFields } from '../device/McubootFields.tsx';
import { CsvReport } from './CsvReport.tsx';
import { numbered } from './panel.ts';

interface FieldsProps {
  simulation: Simulation;
  change(part: Partial<Simulation>): void;
  /** Asks for a file, and says so in the dialog if it cannot be read. */
  withFile(use: (file: { name: string; text: string }) => void): void;
}

function SensorFields({ simulation: { sensors = [] }, change, withFile }: FieldsProps): ReactNode {
  const put = (index: number, ...sensor: SensorSetup[]): void =>
    change({ sensors: sensors.toSpliced(index, 1, ...sensor) });
  return (
    <fieldset className="field">
      <legend>Sensors</legend>
      {numbered(sensors).map(({ index, item: sensor }) => (
        <Fragment key={index}>
          <div className="row">
            <input
              aria-label="Sensor name"
              required
              value={sensor.name}
              onChange={({ target }) => put(index, { ...sensor, name: target.value })}
            />
            <input
              aria-label="Sensor source"
              className="grow mono"
              required
              value={sensor.source}
              onChange={({ target }) => put(index, { name: sensor.name, source: target.value })}
            />
            <IconButton
              icon={FileUp}
              label="Follow a CSV file"
              onClick={() => withFile(({ name, text }) => put(index, { name: sensor.name, source: name, csv: text }))}
            />
            <IconButton icon={X} label="Remove sensor" onClick={() => put(index)} />
          </div>
          <CsvReport sensor={sensor} />
        </Fragment>
      ))}
      <div className="row">
        <Button
          icon={Plus}
          onClick={() => put(sensors.length, { name: sensors.length ? '' : 'temperature', source: 'slider:0..40' })}
        >
          Add a sensor
        </Button>
        <p className="muted">{`It follows ${SENSOR_FORMS.replaceAll('|', ' | ')}, or a CSV file.`}</p>
      </div>
    </fieldset>
  );
}

function BusFields({ simulation: { parts, mock, positiveErrors }, change, withFile }: FieldsProps): ReactNode {
  return (
    <>
      <LinesField
        label="Parts"
        help={`One on each line: ${PART_FORMS}.`}
        lines={parts ?? DEFAULT_PARTS}
        onChange={(lines) => change({ parts: lines })}
      />
      <div className="row">
        <Button onClick={() => withFile((file) => change({ mock: file }))}>Mock file…</Button>
        <span className="muted clip">{mock?.name ?? 'A mock takes the place of the parts.'}</span>
        {mock && <IconButton icon={X} label="Use no mock" onClick={() => change({ mock: undefined })} />}
      </div>
      <Checkbox
        label="Fail with positive errnos, as upstream’s wasmtime engine does"
        checked={positiveErrors ?? false}
        onChange={(on) => change({ positiveErrors: on || undefined })}
      />
    </>
  );
}

export function SetupDialog({ device, onClose }: { device: string; onClose(): void }): ReactNode {
  const { data: saved, error } = useQuery('devices.simulation', { device, withoutCsv: true });
  const [changes, setChanges] = useState<Partial<Simulation>>({});
  const picking = useAction();
  if (!saved) return error && <ErrorNotice error={error} />;
  const simulation = { ...saved, ...changes };
  const { settings, hasMcuboot } = simulatedDeviceOf(saved.platform);
  const change: FieldsProps['change'] = (part) => setChanges((before) => ({ ...before, ...part }));
  const withFile: FieldsProps['withFile'] = (use) =>
    void picking.run(() => pickTextFile().then((file) => file && use(file)));
  const isReflashed = layoutOf(mcubootBuildOf(simulation.mcuboot)) !== layoutOf(mcubootBuildOf(saved.mcuboot));
  return (
    <FormDialog
      title={`Set up ${device}`}
      description="Saving restarts the device. It keeps its applets, its store and its log."
      submitLabel="Save"
      onSubmit={() => api('devices.configure', { device, simulation })}
      onClose={onClose}
    >
      <div className="field-pair">
        <Choice
          label="Running mode"
          values={TIERS}
          value={simulation.tier ?? DEFAULT_TIER}
          onChange={(tier) => change({ tier })}
        />
        <Choice
          label="Heap check"
          values={HEAP_CHECKS}
          value={simulation.heapCheck ?? DEFAULT_HEAP_CHECK}
          onChange={(heapCheck) => change({ heapCheck })}
        />
      </div>
      {hasMcuboot && <McubootFields setup={simulation.mcuboot ?? {}} onChange={(mcuboot) => change({ mcuboot })} />}
      {isReflashed && (
        <Notice tone="warn" title="Changing the mode or the images will put the firmware back to 1.0.0." />
      )}
      {settings.includes('sensors') && <SensorFields {...{ simulation, change, withFile }} />}
      {settings.includes('parts') && <BusFields {...{ simulation, change, withFile }} />}
      {settings.includes('grants') && (
        <LinesField
          label="Granted connections"
          help={`One on each line: ${GRANT_FORMS}.`}
          lines={simulation.grants ?? []}
          onChange={(grants) => change({ grants })}
        />
      )}
      <LinesField
        label="Extensions"
        help={`One on each line: ${EXAMPLE_EXTENSIONS.join(', ')}, or the full path of a JavaScript module. It runs with your rights.`}
        lines={simulation.extensions ?? []}
        onChange={(extensions) => change({ extensions })}
      />
      {picking.error && <ErrorNotice error={picking.error} />}
    </FormDialog>
  );
}
