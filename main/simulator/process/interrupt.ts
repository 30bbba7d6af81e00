import { type Debugger, Session } from 'node:inspector';
import { type Deferred, deferred } from '../../../shared/async.ts';
import { MAX_STACK_FRAMES } from '../scheduler/faults.ts';

interface ProtocolMessage {
  id?: number;
  method?: string;
  params?: Debugger.PausedEventDataType & { scriptId: string; url: string };
}

/**
 * Pauses this process's worker through V8's debugger, which works even in an optimised loop with no calls in it.
 * `decide` gets the offsets of the wasm frames. If it returns true, the worker's stack is discarded; unlike
 * `worker.terminate()`, that keeps the thread, and with it the other applets.
 */
export async function interruptWorker(decide: (stack: number[]) => boolean): Promise<void> {
  const session = new Session();
  const attached = deferred<string>();
  const paused = deferred<Debugger.CallFrame[]>();
  const replies = new Map<number, Deferred<void>>();
  const wasmScripts = new Set<string>();

  session.on('NodeWorker.attachedToWorker', ({ params }) => attached.resolve(params.sessionId));
  session.on('NodeWorker.receivedMessageFromWorker', (event) => {
    const { id, method, params }: ProtocolMessage = JSON.parse(event.params.message);
    if (id !== undefined) replies.get(id)?.resolve();
    else if (method === 'Debugger.paused' && params) paused.resolve(params.callFrames);
    else if (method === 'Debugger.scriptParsed' && params?.url.startsWith('wasm://')) wasmScripts.add(params.scriptId);
  });

  const send = async (method: string, params: object = {}): Promise<void> => {
    const sessionId = await attached.promise;
    const id = replies.size + 1;
    const reply = deferred();
    replies.set(id, reply);
    session.post('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify({ id, method, params }) });
    await reply.promise;
  };

  session.connect();
  session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  await send('Debugger.enable');
  await send('Debugger.pause');
  const frames = (await paused.promise).filter(({ location }) => wasmScripts.has(location.scriptId));
  const stack = frames.slice(0, MAX_STACK_FRAMES).map(({ location }) => location.columnNumber ?? 0);
  await send('Debugger.resume', { terminateOnResume: decide(stack) });
  await send('Debugger.disable');
  session.disconnect();
}
