import type { ReactNode } from 'react';
import type { McubootSetup } from '../../shared/mcuboot-schema.ts';
import { MCUBOOT_MODE_TEXT, MCUBOOT_MODES, type McubootMode } from '../../shared/model/mcuboot-modes.ts';
import { copiesImages, mcubootBuildOf } from '../../shared/model/mcuboot-setup.ts';
import { Checkbox, Choice } from '../components/Field.tsx';

const ONE_IMAGE = 'one';
const TWO_IMAGES = 'two';
const WITH_NETWORK_CORE = 'application and network core';

function imageChoices(mode: McubootMode): string[] {
  if (mode === 'single-slot') return [ONE_IMAGE];
  return copiesImages(mode) ? [ONE_IMAGE, TWO_IMAGES, WITH_NETWORK_CORE] : [ONE_IMAGE, TWO_IMAGES];
}

/** Drops what the new mode cannot have. */
function withMode(setup: McubootSetup, mode: McubootMode): McubootSetup {
  const next = { ...setup, mode };
  if (!copiesImages(mode)) next.networkCore = undefined;
  return mode === 'single-slot' ? { ...next, images: undefined, noDowngrade: undefined } : next;
}

interface McubootFieldsProps {
  setup: McubootSetup;
  onChange(setup: McubootSetup): void;
}

/** A simulated Zephyr device's boot loader. */
export function McubootFields({ setup, onChange }: McubootFieldsProps): ReactNode {
  const build = mcubootBuildOf(setup);
  const plainImages = build.images === 1 ? ONE_IMAGE : TWO_IMAGES;
  const chooseImages = (choice: string | undefined): void =>
    onChange({
      ...setup,
      images: choice === ONE_IMAGE ? 1 : 2,
      networkCore: choice === WITH_NETWORK_CORE || undefined,
    });
  const toggle = (key: 'noDowngrade' | 'silent' | 'recovery' | 'rawFraming', label: string): ReactNode => (
    <Checkbox label={label} checked={build[key]} onChange={(on) => onChange({ ...setup, [key]: on || undefined })} />
  );
  return (
    <div className="field">
      <div className="field-pair">
        <Choice
          label="MCUboot mode"
          values={MCUBOOT_MODES}
          value={build.mode}
          onChange={(mode) => mode && onChange(withMode(setup, mode))}
        />
        <Choice
          label="Images"
          values={imageChoices(build.mode)}
          value={build.networkCore ? WITH_NETWORK_CORE : plainImages}
          onChange={chooseImages}
        />
      </div>
      <p className="muted">{MCUBOOT_MODE_TEXT[build.mode]}</p>
      {build.mode !== 'single-slot' && toggle('noDowngrade', 'Prevent downgrades')}
      {toggle('silent', 'Hide the mode and the size of the slots, as most builds do')}
      {toggle('rawFraming', 'Raw UART framing')}
      {toggle('recovery', 'Start in serial recovery')}
    </div>
  );
}
