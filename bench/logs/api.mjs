import { once } from 'node:events';
import { decode, encode } from 'cborg';
import WebSocket from 'ws';

/** Calls the operations of a running `serve`, as its page does. */
export async function connect(url) {
  const socket = new WebSocket(url.replace('http:', 'ws:').replace('/?', '/api?'));
  const waiting = new Map();
  let nextId = 1;
  socket.on('message', (bytes) => {
    const { id, value, error } = decode(bytes);
    waiting.get(id)(value, error);
    waiting.delete(id);
  });
  await once(socket, 'open');
  return (name, input) =>
    new Promise((resolve, reject) => {
      waiting.set(nextId, (value, error) => (error ? reject(new Error(error.message)) : resolve(value)));
      socket.send(encode({ type: 'call', id: nextId++, name, input }));
    });
}
