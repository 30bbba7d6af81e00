import { check } from '../../../../protocols/wasefire/errors.ts';
import { TEMPLATE_ID_BYTES } from '../fingerprint.ts';
import type { WasefireImportContext, WasefireImports } from './group.ts';

export function fingerprintImports({
  buffers,
  events,
  hardware,
}: WasefireImportContext): WasefireImports<'fingerprint'> {
  const { fingerprint: reader } = hardware;
  const templateAt = (address: number): number | null =>
    address ? (buffers.input(address, TEMPLATE_ID_BYTES)[0] as number) : null;
  const begin = (source: string, func: number, data: number): void => {
    check(!reader.operation || events.has(source), 'User:InvalidState');
    events.register(source, func, data);
    hardware.touch();
  };
  const abort = (...sources: string[]): void => {
    for (const source of sources) events.unregister(source);
    reader.operation = null;
    hardware.touch();
  };
  return {
    fr(func, data) {
      check(!events.has('finger'), 'User:InvalidState');
      events.register('finger', func, data);
    },
    fu() {
      check(events.has('finger'), 'User:InvalidState');
      events.unregister('finger');
    },

    fms: () => true,
    fmt: () => TEMPLATE_ID_BYTES,
    fme(stepFunc, stepData, func, data) {
      begin('enroll', func, data);
      events.register('enroll step', stepFunc, stepData);
      reader.startEnrolling();
    },
    fmE: () => abort('enroll', 'enroll step'),
    fmi(template, func, data) {
      begin('identify', func, data);
      reader.operation = { kind: 'identify', only: templateAt(template) };
    },
    fmI: () => abort('identify'),
    fmd(template) {
      const id = templateAt(template);
      check(id === null || reader.enrolled.includes(id), 'User:NotFound');
      reader.enrolled = id === null ? [] : reader.enrolled.filter((finger) => finger !== id);
      hardware.touch(true);
    },
    fml: (pointerCell) => buffers.give(Uint8Array.from(reader.enrolled), pointerCell),

    fss: () => true,
    fsc(func, data) {
      begin('capture', func, data);
      reader.operation = { kind: 'capture' };
    },
    fsC: () => abort('capture'),
  };
}
