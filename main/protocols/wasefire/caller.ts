import type { Wait } from '../../../shared/async.ts';
import { toUtf8 } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import { LATEST_API_VERSION } from '../../../shared/model/wasefire.ts';
import type { Link } from '../../transports/link.ts';
import { type Exchange, notWasefire, WasefireConnection } from './connection.ts';
import { type ErrorName, isError, WasefireError } from './errors.ts';
import type { Framing } from './framing.ts';
import {
  type AnyRequest,
  hasService,
  type RequestOf,
  type ResponseOf,
  requestCodec,
  responseCodec,
  SERVICES,
  type ServiceName,
} from './services.ts';
import { decode, encode } from './wire.ts';

/**
 * A tunnel outlives its connection. With one fixed delimiter, a later run can close one that a killed run left open.
 * See `process_event_` in
 * https://github.com/google/wasefire/blob/9baa260c/crates/scheduler/src/protocol.rs
 */
const TUNNEL_DELIMITER = toUtf8('\0wasmdock: leave the tunnel\0');
const LEAVE_TIMEOUT_MS = 1000;
const CLOSE_TIMEOUT_MS = 3000;
const REQUESTS = requestCodec();

const REFUSAL_HINTS: Partial<Record<ErrorName, string>> = {
  'World:NotImplemented': "The device's firmware was built without that.",
  'User:NotImplemented': "The device's firmware was built without that.",
  'World:NotFound': 'No applet is running. `wasmdock applet list` shows how it ended.',
  'User:InvalidState': 'If the device is locked, restart it. Otherwise another tool may be using it too.',
  'User:OutOfBounds': "It does not fit the device's flash.",
};

/** A device's error reply, in words. */
export class WasefireRefusal extends DockError {
  constructor(
    what: string,
    readonly reason: WasefireError,
  ) {
    const hint =
      REFUSAL_HINTS[reason.message as ErrorName] ?? 'Check the arguments against what its firmware supports.';
    super('device-refused', `The device refused ${what}: ${reason.message}.`, hint);
  }
}

export function isRefusal(error: unknown, name: ErrorName): boolean {
  return error instanceof WasefireRefusal && isError(error.reason, name);
}

/** As in `platform clear store`. */
function describe(service: ServiceName): string {
  return service.replace(/\d$/, '').replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** Calls single services, minding the device's API version and whether its link is a tunnel at the moment. */
export class ServiceCaller {
  private readonly connection: WasefireConnection;
  private version: number | undefined;
  private inTunnel = false;

  constructor(
    readonly link: Link,
    framing: Framing,
  ) {
    this.connection = new WasefireConnection(link, framing);
  }

  /** Asked once for each connection. */
  async apiVersion(wait: Wait): Promise<number> {
    return this.version ?? this.connection.inTurn(wait, (exchange) => this.negotiate(exchange));
  }

  /** The first of these that the device has. */
  async choose<Name extends ServiceName>(wait: Wait, ...services: [Name, ...Name[]]): Promise<Name> {
    const version = await this.apiVersion(wait);
    const chosen = services.find((service) => hasService(version, service));
    if (chosen) return chosen;
    const since = Math.min(...services.map((service) => SERVICES[service].since));
    const message = `This device has API version ${version}, and ${describe(services[0])} came with version ${since}.`;
    throw new DockError('unsupported', message, 'Update its firmware.');
  }

  async call<Name extends ServiceName>(service: Name, request: RequestOf<Name>, wait: Wait): Promise<ResponseOf<Name>> {
    await this.choose(wait, service);
    return this.connection.inTurn(wait, async (exchange) => {
      await this.leaveTunnel(exchange);
      return this.send(exchange, service, request);
    });
  }

  /** Raw bytes to the applet and back, with no polling. The tunnel stays open until something else needs the link. */
  async tunnel(request: Uint8Array, wait: Wait, giveUp?: AbortSignal): Promise<Uint8Array> {
    await this.apiVersion(wait);
    return this.connection.inTurn(wait, async (exchange) => {
      if (!this.inTunnel) await this.send(exchange, 'appletTunnel', TUNNEL_DELIMITER);
      this.inTunnel = true;
      const hint = 'It may have stopped. Upstream’s host runner then reads nothing more until it is restarted.';
      const error = new DockError('no-answer', 'The applet did not answer through the tunnel.', hint);
      return exchange(request, { signal: giveUp, lastMessage: TUNNEL_DELIMITER, error });
    });
  }

  async close(): Promise<void> {
    // An exchange whose caller has left gets a moment to end, and not all the time that its caller would have given.
    const wait = { timeoutMs: LEAVE_TIMEOUT_MS, signal: AbortSignal.timeout(CLOSE_TIMEOUT_MS) };
    await this.connection.inTurn(wait, (exchange) => this.leaveTunnel(exchange)).catch(() => {});
    await this.link.close();
  }

  private async leaveTunnel(exchange: Exchange): Promise<void> {
    if (!this.inTunnel) return;
    this.inTunnel = false;
    await exchange(TUNNEL_DELIMITER);
  }

  private async negotiate(exchange: Exchange): Promise<number> {
    const ask = (): Promise<number> => this.send(exchange, 'apiVersion', null);
    const version = await ask().catch(async (error) => {
      if (isRefusal(error, 'User:InvalidState')) {
        throw new DockError(
          'device-locked',
          `${this.link.name} is locked.`,
          'It refuses everything until it is restarted by hand.',
          { cause: error },
        );
      }
      if (!(error instanceof DockError) || !['device-refused', 'bad-reply'].includes(error.code)) throw error;
      // It was an applet that answered, through a tunnel left open; or it is not Wasefire, and will fail again.
      await exchange(TUNNEL_DELIMITER).catch(() => Promise.reject(error));
      return ask();
    });
    if (version > LATEST_API_VERSION) {
      const message = `This device has API version ${version}, and this wasmdock knows them up to ${LATEST_API_VERSION}.`;
      throw new DockError('unsupported', message, 'Update wasmdock.');
    }
    this.version = version;
    return version;
  }

  private async send<Name extends ServiceName>(
    exchange: Exchange,
    service: Name,
    request: RequestOf<Name>,
  ): Promise<ResponseOf<Name>> {
    const reply = await exchange(encode(REQUESTS, { kind: service, value: request } as AnyRequest));
    let response: ResponseOf<Name> | WasefireError;
    try {
      response = decode(responseCodec(service), reply);
    } catch {
      throw notWasefire(this.link, `its answer to ${describe(service)} cannot be read`);
    }
    if (response instanceof WasefireError) throw new WasefireRefusal(describe(service), response);
    return response;
  }
}
