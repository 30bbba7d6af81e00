/** What a WAMR applet may connect to. */
import { isIPv4 } from 'node:net';
import { parseHostPort } from '../../../shared/address.ts';
import { DockError } from '../../../shared/errors.ts';
import { GRANT_FORMS } from '../../../shared/model/simulation.ts';

export interface SocketAddress {
  host: string;
  port: number;
}

/** `asked` is what the applet names, and `real` what it then gets. */
export type Grant =
  | { kind: 'tcp'; asked: SocketAddress; real: SocketAddress }
  | { kind: 'udp' | 'udp-listen'; asked: SocketAddress }
  | { kind: 'uart'; asked: string; real: string };

/** An applet can name only a dotted address. */
function socketAddressOf(text: string): SocketAddress | null {
  const [, host = '127.0.0.1', port] = /^(?:(.+):)?(\d{1,5})$/.exec(text.replace(/^localhost:/i, '')) ?? [];
  return isIPv4(host) && Number(port) > 0 && Number(port) <= 65535 ? { host, port: Number(port) } : null;
}

export function parseGrant(text: string): Grant {
  const [, word = '', target = '', instead] = /^([\w-]+):(?:\/\/)?([^=]+)(?:=(.+))?$/.exec(text.trim()) ?? [];
  const kind = word.toLowerCase();
  const asked = socketAddressOf(target);
  if (kind === 'uart') return { kind, asked: target, real: instead ?? target };
  if (kind === 'tcp' && asked) return { kind, asked, real: instead ? parseHostPort(instead) : asked };
  if ((kind === 'udp' || kind === 'udp-listen') && asked && !instead) return { kind, asked };
  throw new DockError('bad-usage', `"${text}" is not something to grant.`, `Use one of ${GRANT_FORMS}.`);
}
