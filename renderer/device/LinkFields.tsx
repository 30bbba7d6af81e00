import type { ReactNode } from 'react';
import type { LinkRole } from '../../shared/address.ts';
import { useQuery } from '../api/hooks.ts';
import { Field } from '../components/Field.tsx';

export type Links = Record<LinkRole, string>;

const USUAL_LINKS = ['wasefire+usb://', 'wasefire+tcp://127.0.0.1:3457', 'wamr+tcp://127.0.0.1:8888'];

function Completions({ id, values }: { id: string; values: string[] }): ReactNode {
  return (
    <datalist id={id}>
      {values.map((value) => (
        <option key={value} value={value} />
      ))}
    </datalist>
  );
}

export function LinkFields({ links, onChange }: { links: Links; onChange(links: Links): void }): ReactNode {
  const ports = useQuery('devices.ports', {}).data?.ports.map(({ path }) => path) ?? [];
  return (
    <>
      <Field
        label="Applet link"
        className="mono"
        list="applet-links"
        value={links.applets}
        onChange={(applets) => onChange({ ...links, applets })}
        placeholder="wasefire+tcp://127.0.0.1:3457"
        help="Or wasefire+usb://SERIAL, wasefire+unix://PATH, wamr+tcp://HOST:PORT, wamr+serial://PATH?baud=N; or wamr+listen://HOST:PORT if it dials in."
      />
      <Completions id="applet-links" values={[...USUAL_LINKS, ...ports.map((path) => `wamr+serial://${path}`)]} />
      <Field
        label="Console"
        className="mono"
        list="console-links"
        value={links.console}
        onChange={(console) => onChange({ ...links, console })}
        placeholder="serial:///dev/ttyACM0"
        help="Or console+tcp://HOST:PORT. Logs and crashes come only from here."
      />
      <Completions id="console-links" values={ports.map((path) => `serial://${path}`)} />
      <Field
        label="Firmware link"
        className="mono"
        list="firmware-links"
        value={links.firmware}
        onChange={(firmware) => onChange({ ...links, firmware })}
        placeholder="smp+serial:///dev/ttyACM0"
        help="For MCUboot; or smp+udp://HOST. On a serial port it carries the log too. Wasefire needs none."
      />
      <Completions id="firmware-links" values={ports.map((path) => `smp+serial://${path}`)} />
    </>
  );
}
