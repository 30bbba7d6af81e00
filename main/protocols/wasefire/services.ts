/**
 * The platform protocol: each service, in tag order, with the device API versions that have it.
 * https://github.com/google/wasefire/blob/9baa260c/crates/protocol/src/lib.rs
 */
import { APPLET_KINDS, LATEST_API_VERSION } from '../../../shared/model/wasefire.ts';
import {
  bool,
  bytes,
  type Codec,
  name,
  oneOf,
  option,
  result,
  struct,
  u32,
  unit,
  type ValueOf,
  type Variant,
  variants,
} from './wire.ts';

export const metadata = struct({ name, version: bytes });
export type Metadata = ValueOf<typeof metadata>;

const side = oneOf(['A', 'B']);
const appletKind = oneOf(APPLET_KINDS);
const exitStatus = oneOf(['exited', 'aborted', 'trapped', 'killed']);
export type ExitStatus = ValueOf<typeof exitStatus>;

/** `start` carries whether it is a dry run. */
const oldTransfer = variants({ start: bool, write: bytes, finish: unit });
const transfer = variants({ start: bool, erase: unit, write: bytes, finish: unit });
const transferReply = variants({
  start: struct({ chunkSize: u32, pages: u32 }),
  erase: unit,
  write: unit,
  finish: unit,
});
export type TransferStep = ValueOf<typeof transfer>;
export type TransferReply = ValueOf<typeof transferReply>;

interface Service<Request, Response> {
  since: number;
  until: number;
  request: Codec<Request>;
  response: Codec<Response>;
}

function service<Request, Response>(
  [since, until = LATEST_API_VERSION]: [number, number?],
  request: Codec<Request>,
  response: Codec<Response>,
): Service<Request, Response> {
  return { since, until, request, response };
}

const sides = { side, version: bytes, opposite: result(bytes) };

export const SERVICES = {
  apiVersion: service([0], unit, u32),
  appletRequest: service([0], bytes, unit),
  appletResponse: service([0], unit, option(bytes)),
  platformReboot: service([0], unit, unit),
  appletTunnel: service([0], bytes, unit),
  platformInfo0: service([1, 4], unit, struct({ serial: bytes, version: bytes })),
  platformVendor: service([2], bytes, bytes),
  platformUpdateMetadata: service([3, 4], unit, bytes),
  platformUpdate0: service([3, 6], oldTransfer, unit),
  appletInstall0: service([4, 6], oldTransfer, unit),
  appletUninstall0: service([4, 6], unit, unit),
  appletExitStatus: service([4], unit, option(exitStatus)),
  platformLock: service([4], unit, unit),
  platformInfo1: service([5, 8], unit, struct({ serial: bytes, ...sides })),
  platformClearStore: service([6], u32, unit),
  platformUpdate: service([7], transfer, transferReply),
  appletInstall1: service([7, 10], transfer, transferReply),
  appletReboot: service([8], unit, unit),
  platformInfo2: service([9, 9], unit, struct({ serial: bytes, appletKind, ...sides })),
  platformInfo3: service(
    [10],
    unit,
    struct({ serial: bytes, appletKind, side, running: metadata, opposite: result(metadata) }),
  ),
  appletMetadata: service([11], unit, metadata),
  appletInstall2: service([11], transfer, transferReply),
};

export type ServiceName = keyof typeof SERVICES;
export type RequestOf<Name extends ServiceName> = ValueOf<(typeof SERVICES)[Name]['request']>;
export type ResponseOf<Name extends ServiceName> = ValueOf<(typeof SERVICES)[Name]['response']>;

type RequestCodecs = { [Name in ServiceName]: Codec<RequestOf<Name>> };
const REQUESTS = Object.fromEntries(
  Object.entries(SERVICES).map(([key, { request }]) => [key, request]),
) as RequestCodecs;
export type AnyRequest = Variant<RequestCodecs>;

export function hasService(apiVersion: number, serviceName: ServiceName): boolean {
  return SERVICES[serviceName].since <= apiVersion && apiVersion <= SERVICES[serviceName].until;
}

/** A device does not know the tags that its version has retired. */
export function requestCodec(apiVersion?: number): Codec<AnyRequest> {
  return variants(REQUESTS, (kind) => apiVersion === undefined || hasService(apiVersion, kind));
}

export function responseCodec<Name extends ServiceName>(
  serviceName: Name,
): ReturnType<typeof result<ResponseOf<Name>>> {
  return result(SERVICES[serviceName].response as Codec<ResponseOf<Name>>);
}
