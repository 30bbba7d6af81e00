import { messageOf } from '../../../../shared/errors.ts';
import { type HandlerName, handlerExport } from '../../../protocols/wamr/abi.ts';
import {
  Action,
  actionName,
  encodeRequest,
  encodeResponse,
  type Request,
  type Response,
} from '../../../protocols/wamr/packets.ts';
import type { WasmModule } from '../../../wasm/module.ts';
import type { GuestFunction } from '../../loader/instantiate.ts';
import type { GuestFault } from '../../scheduler/faults.ts';
import { Mailbox } from '../../scheduler/mailbox.ts';
import { describeException } from './crash-report.ts';
import type { CallingApplet, WamrDevice } from './device.ts';
import type { AppletSettings } from './install-request.ts';
import { Instance } from './instance.ts';
import { WamrTimers } from './timers.ts';

export const QUEUE_LENGTH = 50;

export function hungRecord(name: string): string {
  return `hung: ${name}`;
}

/** An installed applet's life cycle, and the delivery of its events, one at a time. */
export class WamrApplet implements CallingApplet {
  readonly name: string;
  readonly timers: WamrTimers;
  private readonly instance: Instance;
  private readonly mailbox: Mailbox;
  private readonly handlers = new Map<HandlerName, GuestFunction | undefined>();
  /** It is still listed and keeps its URLs, but none of its code will run again. */
  private stopped = false;

  constructor(
    readonly id: number,
    readonly settings: AppletSettings,
    readonly module: WasmModule,
    readonly device: WamrDevice,
  ) {
    const { scheduler } = device.board;
    this.name = settings.name;
    this.timers = new WamrTimers(scheduler, settings.timers, (timer) => {
      this.instance.guest.track.mark('timer', `timer ${timer}`, 'fired');
      this.postCall(`timer ${timer}`, 'on_timer_callback', timer);
    });
    this.instance = new Instance(module, this);
    this.mailbox = new Mailbox(scheduler, QUEUE_LENGTH, this.instance.guest.track);
    device.router.join(this);
  }

  /** Runs the start function and the constructors. `next` gets the exception, if one of them fails. */
  construct(next: (exception: string | null) => void): void {
    this.supervise(
      () => this.instance.construct(),
      (fault) => next(fault && this.report('start', fault)),
    );
  }

  /** Runs `on_init`, ahead of any message. */
  start(): void {
    const { console, flash } = this.device.board;
    // Starting it at every boot would hold up whoever has come to uninstall it.
    if (flash?.record(hungRecord(this.name))) {
      console.line(`warning: ${this.name} hung before this boot, and stays stopped until it is restarted`);
      this.stop();
      return;
    }
    console.routine(`WASM app '${this.name}' started`);
    if (!this.handler('on_init')) {
      console.line('Cannot find function on_init().');
      this.stop();
      return;
    }
    this.call(
      'on_init',
      '',
      (handler) => handler(),
      (fault) => fault && this.destroy(() => {}),
    );
  }

  /** Runs `on_destroy`, unless the applet has already stopped. */
  destroy(next: () => void): void {
    const wasRunning = !this.stopped;
    // Its connections stay until it has had its last words.
    const finish = (): void => {
      this.stop();
      next();
    };
    this.mailbox.close();
    if (wasRunning && this.handler('on_destroy')) this.call('on_destroy', '', (handler) => handler(), finish);
    else finish();
  }

  /** Gives back all that it holds on the device. */
  release(inGoodOrder: boolean = false): void {
    this.stop();
    this.device.router.leave(this);
    this.device.widgets.removeAll(this);
    this.instance.guest.unload(inGoodOrder);
  }

  takeRequest(request: Request): void {
    const { console } = this.device.board;
    const what =
      request.action === Action.EVENT ? `event ${request.url}` : `${actionName(request.action)} ${request.url}`;
    this.mailbox.post(what, () => {
      console.routine(`App ${this.name} got request, url ${request.url}, action ${request.action}`);
      this.callWithBuffer('on_request', what, [], encodeRequest(request), (fault) => {
        if (!fault) console.routine('Wasm app process request success.');
      });
    });
  }

  takeResponse(response: Response): void {
    const what = `response ${response.status}`;
    this.mailbox.post(what, () => this.callWithBuffer('on_response', what, [], encodeResponse(response)));
  }

  takeReading(sensor: number, reading: Uint8Array): void {
    const what = `sensor ${sensor}`;
    this.mailbox.post(what, () => this.callWithBuffer('on_sensor_event', what, [sensor], reading));
  }

  takeData(handle: number, bytes: Uint8Array | null): void {
    const what = `connection ${handle}`;
    if (bytes) this.mailbox.post(what, () => this.callWithBuffer('on_connection_data', what, [handle], bytes));
    else this.postCall(`${what} closed`, 'on_connection_data', handle, 0, 0);
  }

  takeWidgetEvent(widget: number, event: number): void {
    this.postCall(`widget ${widget}, event ${event}`, 'on_widget_event', widget, event);
  }

  private postCall(what: string, name: HandlerName, ...values: number[]): void {
    this.mailbox.post(what, () => this.call(name, what, (handler) => handler(...values)));
  }

  private stop(): void {
    this.stopped = true;
    this.mailbox.close();
    this.timers.close();
    this.device.sensors.closeAll(this);
    this.device.connections.closeAll(this);
  }

  private stopForGood(): void {
    const { flash, console } = this.device.board;
    this.stop();
    try {
      flash?.saveRecord(hungRecord(this.name), true);
    } catch (error) {
      console.line(`warning: ${messageOf(error)}`);
    }
  }

  private handler(name: HandlerName): GuestFunction | undefined {
    if (!this.handlers.has(name))
      this.handlers.set(name, this.instance.guest.exported(handlerExport(this.module, name)));
    return this.handlers.get(name);
  }

  /** The bytes are lent in the applet's own heap. If they do not fit, the message is dropped. */
  private callWithBuffer(
    name: HandlerName,
    why: string,
    first: number[],
    bytes: Uint8Array,
    next?: (fault: GuestFault | null) => void,
  ): void {
    const {
      heap,
      guest: { memory, track },
    } = this.instance;
    const lend = (handler: GuestFunction): void => {
      const address = heap.allocate(bytes.length);
      if (address === 0) {
        track.mark('dropped', why, 'it does not fit the heap');
        return;
      }
      try {
        memory.write(address, bytes);
        handler(...first, address, bytes.length);
      } finally {
        heap.free(address);
      }
    };
    this.call(name, why, lend, next);
  }

  private call(
    name: HandlerName,
    why: string,
    enter: (handler: GuestFunction) => void,
    next?: (fault: GuestFault | null) => void,
  ): void {
    const handler = this.handler(name);
    if (!handler) {
      this.device.board.console.line(`Cannot find function ${name === 'on_request' ? 'onRequest' : name}`);
      return;
    }
    this.supervise(
      () => this.instance.guest.enter(name, why, () => enter(handler)),
      (fault) => {
        if (fault) this.report(name, fault);
        // After a trap an applet carries on, as on a real device. One that hung would only hang again. See
        // `app_instance_queue_callback` in
        // https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-mgr/app-manager/module_wasm_app.c
        if (fault?.kind === 'hang') this.stopForGood();
        next?.(fault);
      },
    );
  }

  private supervise(enter: () => void, next: (fault: GuestFault | null) => void): void {
    const { supervisor, settings } = this.device.board;
    supervisor.call(this.settings.watchdogMs ?? settings.watchdogMs, enter, next);
  }

  /** Prints the fault as a device built with call stacks does, and returns its exception. */
  private report(handler: HandlerName | 'start', fault: GuestFault): string {
    const { frames, exception } = describeException(fault, this.instance.guest);
    const wasm = ['start', 'on_init', 'on_destroy'].includes(handler) ? 'WASM' : 'wasm';
    const heading = `App ${this.name} ${fault.kind === 'hang' ? 'hung' : 'trapped'} in ${handler}`;
    this.device.board.console.line(
      [heading, ...frames, `Got exception running ${wasm} code: Exception: ${exception}`].join('\n'),
    );
    this.instance.guest.unwind(exception);
    return exception;
  }
}
