/** The device's side of the platform protocol, for any API version. */
import { fromUtf8, NO_BYTES } from '../../../../shared/bytes.ts';
import { check, fail, WasefireError } from '../../../protocols/wasefire/errors.ts';
import {
  type AnyRequest,
  hasService,
  type RequestOf,
  type ResponseOf,
  requestCodec,
  responseCodec,
  type ServiceName,
  type TransferReply,
  type TransferStep,
} from '../../../protocols/wasefire/services.ts';
import { decode, encode } from '../../../protocols/wasefire/wire.ts';
import type { WasefireApplet } from './applet.ts';
import type { WasefirePlatform } from './platform.ts';

/** A service may answer later, or, when it reboots the device, never. */
type Reply<Response> = (response: Response | WasefireError) => void;
type ServiceHandlers = { [Name in ServiceName]: (request: RequestOf<Name>, reply: Reply<ResponseOf<Name>>) => void };

type Send = (message: Uint8Array) => void;

const CASE_BIT = 0x20;
/** The bits in which the letters I and O differ. */
const I_TO_O = 0x06;

function echoedByte(byte: number): number {
  const character = String.fromCharCode(byte);
  if (!/[a-z]/i.test(character)) return byte;
  const exchanged = /[io]/i.test(character) ? byte ^ I_TO_O : byte;
  return exchanged ^ CASE_BIT;
}

/**
 * The host runner's demonstration: letter case flipped, and I and O exchanged. See `vendor` in
 * https://github.com/google/wasefire/blob/9baa260c/crates/runner-host/src/board/platform/protocol.rs
 */
function vendorEcho(request: Uint8Array): Uint8Array {
  check(fromUtf8(request).startsWith('echo '), 'User:InvalidArgument');
  return request.subarray('echo '.length).map(echoedByte);
}

function passRequest(platform: WasefirePlatform, request: Uint8Array): void {
  runningApplet(platform).rpc.putRequest(request);
  platform.board.recording.add({ rpc: new Uint8Array(request) });
}

function runningApplet(platform: WasefirePlatform): WasefireApplet {
  check(platform.hardware.has('rpc'), 'World:NotImplemented');
  check(platform.applet, 'World:NotFound');
  return platform.applet;
}

/** The old transfers have no erase step, choose their own chunk size, and answer with nothing. */
function transfer(
  platform: WasefirePlatform,
  target: 'install' | 'update',
  isOld: boolean,
  step: TransferStep,
  reply: Reply<TransferReply>,
): void {
  const region = platform[target];
  if (step.kind === 'start') {
    if (!step.value && target === 'install') {
      platform.kill();
      platform.store(NO_BYTES);
    }
    region.start(step.value, isOld);
    reply({ kind: 'start', value: { chunkSize: region.chunkSize, pages: region.pages } });
    return;
  }
  const done = { kind: step.kind, value: null };
  if (step.kind === 'erase') {
    region.erase();
  } else if (step.kind === 'write') {
    region.write(step.value, !isOld);
  } else if (target === 'update') {
    if (platform.finishUpdate()) return;
  } else {
    const payload = region.finish();
    if (payload) {
      platform.store(payload);
      // Only version 4 told of an applet that did not start.
      platform.restart((failed) => reply(failed && platform.apiVersion === 4 ? fail('User:InvalidArgument') : done));
      return;
    }
  }
  reply(done);
}

function servicesOf(platform: WasefirePlatform, send: Send): ServiceHandlers {
  const { hardware } = platform;
  const { serial, sides } = hardware;
  const info = (): ResponseOf<'platformInfo2'> => {
    const opposite = sides.oppositeInfo;
    const version = sides.runningInfo.version;
    return {
      serial,
      appletKind: 'wasm',
      side: sides.running,
      version,
      opposite: opposite instanceof WasefireError ? opposite : opposite.version,
    };
  };
  const current =
    (target: 'install' | 'update'): ServiceHandlers['platformUpdate'] =>
    (step, reply) =>
      transfer(platform, target, false, step, reply);
  const old =
    (target: 'install' | 'update'): ServiceHandlers['platformUpdate0'] =>
    (step, reply) =>
      transfer(platform, target, true, step, (answer) => reply(answer instanceof WasefireError ? answer : null));

  return {
    apiVersion: (_, reply) => reply(platform.apiVersion),
    platformInfo0: (_, reply) => reply(info()),
    platformInfo1: (_, reply) => reply(info()),
    platformInfo2: (_, reply) => reply(info()),
    platformInfo3: (_, reply) => reply({ ...info(), running: sides.runningInfo, opposite: sides.oppositeInfo }),
    platformReboot: () => platform.reboot(),
    platformVendor: (request, reply) =>
      reply(hardware.name === 'host' ? vendorEcho(request) : fail('User:NotImplemented')),
    platformLock(_, reply) {
      platform.mode = { kind: 'locked' };
      reply(null);
    },
    platformClearStore(minKey, reply) {
      hardware.store.clear(minKey);
      reply(null);
    },
    platformUpdateMetadata: (_, reply) => reply(sides.oldMetadata),
    platformUpdate0: old('update'),
    platformUpdate: current('update'),

    appletInstall0: old('install'),
    appletInstall1: current('install'),
    appletInstall2: current('install'),
    appletUninstall0(_, reply) {
      platform.store(NO_BYTES);
      platform.restart(() => reply(null));
    },
    appletReboot: (_, reply) => platform.restart(() => reply(null)),
    appletExitStatus: (_, reply) => reply(platform.exitStatus()),
    appletMetadata: (_, reply) => reply(platform.metadata ?? fail('User:NotFound')),
    appletRequest(request, reply) {
      passRequest(platform, request);
      reply(null);
    },
    appletResponse: (_, reply) => reply(runningApplet(platform).rpc.takeResponse()),
    appletTunnel(delimiter, reply) {
      check(hardware.has('rpc'), 'World:NotImplemented');
      platform.mode = { kind: 'tunnel', delimiter, respond: send };
      reply(null);
    },
  };
}

/** Serves one message from a host. */
export function serve(platform: WasefirePlatform, message: Uint8Array, send: Send): void {
  const replyAs =
    (service: ServiceName): Reply<ResponseOf<ServiceName>> =>
    (response) =>
      send(encode(responseCodec(service), response));
  const { mode } = platform;
  try {
    check(mode.kind !== 'locked', 'User:InvalidState');
    if (mode.kind !== 'tunnel') {
      // The host runner is built with a client's list of services, so it can read the retired ones.
      // https://github.com/google/wasefire/blob/9baa260c/crates/runner-host/Cargo.toml
      const known = requestCodec(platform.hardware.name === 'host' ? undefined : platform.apiVersion);
      const { kind, value }: AnyRequest = decode(known, message);
      check(hasService(platform.apiVersion, kind), 'Internal:NotImplemented');
      servicesOf(platform, send)[kind](value as never, replyAs(kind));
    } else if (Buffer.compare(message, mode.delimiter) === 0) {
      platform.mode = { kind: 'normal' };
      replyAs('appletTunnel')(null);
    } else {
      mode.respond = send;
      passRequest(platform, message);
    }
  } catch (error) {
    if (!(error instanceof WasefireError)) throw error;
    replyAs('apiVersion')(error);
  }
}
