import { NO_BYTES } from '../../../../shared/bytes.ts';
import { ERROR_KEY } from '../../../protocols/wamr/client.ts';
import { encodeContainer } from '../../../protocols/wamr/container.ts';
import { encodeFrame, FrameType } from '../../../protocols/wamr/frame.ts';
import {
  Action,
  actionName,
  encodeRequest,
  encodeResponse,
  Format,
  HOST_ID,
  type Request,
  type Response,
} from '../../../protocols/wamr/packets.ts';
import { Status } from '../../../protocols/wamr/status.ts';
import type { Board } from '../../board/board.ts';

/** An applet, as far as messages are concerned. */
export interface Recipient {
  readonly id: number;
  readonly name: string;
  takeRequest(request: Request): void;
  takeResponse(response: Response): void;
}

interface Resource {
  url: string;
  owner: Recipient | null;
  handle(request: Request): void;
}

const MAX_RESOURCES_PER_APPLET = 16;
const MAX_RESOURCE_BYTES = 256;

/** `/echo` takes `echo`, `/echo/a` and `/echo?x`, but not `/echoes`. */
export function resourceMatches(resource: string, url: string): boolean {
  const prefix = resource.replace(/^\//, '').replace(/\/$/, '');
  const path = url.replace(/^\//, '');
  return path.startsWith(prefix) && /^(?:$|[/?])/.test(path.slice(prefix.length));
}

/** Carries requests, responses and events between the host, the app manager and applets. */
export class Router {
  /** By id, in install order. */
  private readonly recipients = new Map<number, Recipient>();
  /** Newest first, which is the order that they are tried in. */
  private resources: Resource[] = [];
  /** The ids subscribed to each event key, in the order they came. */
  private readonly subscribers = new Map<string, Set<number>>();

  constructor(private readonly board: Board) {
    this.serve('/app/', (request) => this.forwardByName(request));
    this.serve('/event/', (request) => this.changeSubscription(request));
  }

  join(recipient: Recipient): void {
    this.recipients.set(recipient.id, recipient);
  }

  leave(recipient: Recipient): void {
    this.recipients.delete(recipient.id);
    this.resources = this.resources.filter(({ owner }) => owner !== recipient);
    for (const key of this.subscribers.keys()) this.unsubscribe(key, recipient.id);
  }

  /** Gives a URL to the device itself. */
  serve(url: string, handle: Resource['handle']): void {
    this.resources.unshift({ url, owner: null, handle });
  }

  /**
   * Fails silently, as on a real device, if the URL is taken or too long, or the applet has too many. See
   * `am_register_resource` in
   * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-mgr/app-manager/resource_reg.c
   */
  register(url: string, owner: Recipient): void {
    const owned = this.resources.filter((resource) => resource.owner === owner).length;
    if (owned >= MAX_RESOURCES_PER_APPLET || Buffer.byteLength(url) > MAX_RESOURCE_BYTES) return;
    if (this.resources.some((resource) => resource.url === url)) return;
    this.resources.unshift({ url, owner, handle: (request) => owner.takeRequest(request) });
  }

  /**
   * A request that nothing owns gets no reply: the protocol has no 404. See `am_dispatch_request` in
   * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-mgr/app-manager/resource_reg.c
   */
  route(request: Request): void {
    const resource = this.resources.find(({ url }) => resourceMatches(url, request.url));
    const what = `${actionName(request.action)} ${request.url}`;
    // The interface asks the manager for its list all the time.
    if (resource?.owner) this.trace(request.sender, what, resource.owner.name, request.payload);
    if (resource) resource.handle(request);
    else this.board.timeline.add('dropped', this.nameOf(request.sender), what, 'no applet owns the URL');
  }

  /** `sender` is left out for the device's own. */
  respond(response: Response, sender?: number): void {
    const recipient = this.recipients.get(response.receiver);
    if (sender) this.trace(sender, `response ${response.status}`, recipient?.name ?? 'the host', response.payload);
    if (recipient) recipient.takeResponse(response);
    else this.board.sendFrame(encodeFrame({ type: FrameType.response, body: encodeResponse(response) }));
  }

  /** The device's own replies name no receiver, so they all go to the host. */
  acknowledge({ mid }: Request, status: number, payload: Uint8Array = NO_BYTES): void {
    this.respond({ status, format: Format.attributes, mid, receiver: 0, payload });
  }

  refuse(request: Request, message: string): void {
    this.board.console.line(message);
    const payload = encodeContainer({ tag: '', attributes: [{ key: ERROR_KEY, type: 'string', value: message }] });
    this.acknowledge(request, Status.internalError, payload);
  }

  subscribe(key: string, id: number): void {
    this.subscribers.set(key, (this.subscribers.get(key) ?? new Set<number>()).add(id));
  }

  publish(event: Request): void {
    const subscribers = this.subscribers.get(event.url);
    if (event.sender && this.board.timeline.isOn) {
      const names = [...(subscribers ?? [])].map((id) => this.nameOf(id) ?? 'the host');
      this.trace(event.sender, `event ${event.url}`, names.join(', ') || 'nobody', event.payload);
    }
    for (const id of subscribers ? [...subscribers].reverse() : []) {
      if (id === HOST_ID) this.board.sendFrame(encodeFrame({ type: FrameType.request, body: encodeRequest(event) }));
      else this.recipients.get(id)?.takeRequest(event);
    }
  }

  private nameOf(id: number): string | null {
    return this.recipients.get(id)?.name ?? null;
  }

  private trace(sender: number, what: string, to: string, { length }: Uint8Array): void {
    const from = this.nameOf(sender);
    this.board.timeline.add('message', from, what, `from ${from ?? 'the host'} to ${to}, ${length} B`);
  }

  private unsubscribe(key: string, id: number): void {
    const subscribers = this.subscribers.get(key);
    if (subscribers?.delete(id) && subscribers.size === 0) this.subscribers.delete(key);
  }

  private changeSubscription(request: Request): void {
    const key = request.url.replace(/^\/?event\/?/, '');
    if (request.action === Action.PUT && key) {
      this.subscribe(key, request.sender);
    } else if (request.action === Action.DELETE) {
      this.unsubscribe(key, request.sender);
    } else {
      this.refuse(request, 'Handle event request failed.');
      return;
    }
    this.acknowledge(request, Status.content);
  }

  private forwardByName(request: Request): void {
    const [, name, url] = /^\/?app\/([^/]*)\/(.*)$/s.exec(request.url) ?? [];
    if (url === undefined) return;
    const recipient = [...this.recipients.values()].find((candidate) => candidate.name === name);
    if (recipient) this.trace(request.sender, `${actionName(request.action)} ${url}`, recipient.name, request.payload);
    if (recipient) recipient.takeRequest({ ...request, url });
    else this.refuse(request, 'Send request to applet failed: invalid applet name');
  }
}
