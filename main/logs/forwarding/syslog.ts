import type { Endpoint } from '../../../shared/address.ts';
import { toUtf8 } from '../../../shared/bytes.ts';
import { crashLines } from '../../../shared/model/crashes.ts';
import type { LogEntry } from '../../../shared/model/logs.ts';
import { printable } from '../../../shared/text.ts';
import { formatSyslog } from '../../protocols/syslog.ts';
import type { Link } from '../../transports/link.ts';
import { openLink } from '../../transports/open.ts';
import { ALL_KEPT, type Sender } from './sender.ts';

/** With its header, and three bytes for each, this many characters stay within the 8 KiB that collectors usually take. */
const PIECE = /.{1,2500}/gsu;

/** Each line of a stack is a message, as is each piece of a long line. */
function messagesOf({ level, time, device, source, kind, text, crash }: LogEntry): Uint8Array[] {
  return (crash ? crashLines(crash) : [text])
    .flatMap((line) => printable(line).match(PIECE) ?? [''])
    .map((piece) => toUtf8(formatSyslog({ level, time, host: device, app: source, messageId: kind, text: piece })));
}

/** RFC 5424. Over TCP each message has its length in front, as in RFC 6587. */
export function syslogSender(endpoint: Endpoint): Sender {
  let link: Link | null = null;
  return {
    async send(entries, wait) {
      if (!link) {
        link = await openLink(endpoint, wait);
        link.receive(() => {});
        void link.closed.then(() => {
          link = null;
        });
      }
      const open = link;
      const messages = entries.flatMap(messagesOf);
      const pieces =
        endpoint.kind === 'udp'
          ? messages
          : [Buffer.concat(messages.flatMap((each) => [toUtf8(`${each.length} `), each]))];
      try {
        for (const piece of pieces) await open.write(piece, wait);
      } catch (error) {
        await open.close();
        throw error;
      }
      return ALL_KEPT;
    },
    close: async () => link?.close(),
  };
}
