#!/usr/bin/env node
/**
 * The `wasmdock` command. Loading the whole CLI takes longer than decoding a trace, so the plainest form of
 * `symbolicate` goes to a small bundle that the build has already compiled. All else, and anything that goes wrong
 * there, is left to `main.ts`.
 */
import { existsSync, readFileSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';
import type { QuickRequest, symbolicateQuickly } from './quick-symbolicate.ts';

const SHORT_TRACE_BYTES = 16 * 1024;

function parse([command, ...args]: string[]): QuickRequest | null {
  const words = args.filter((word) => word !== '--json');
  const [flag, module] = words.splice(Math.max(0, words.indexOf('--module')), 2);
  const [trace, ...others] = words;
  if (command !== 'symbolicate' || flag !== '--module' || !module || !trace || others.length > 0) return null;
  // A pipe could not be read a second time.
  if ([module, trace].some((path) => path.startsWith('-') || !statSync(path).isFile())) return null;
  return { module, trace, json: args.includes('--json'), isShort: statSync(trace).size < SHORT_TRACE_BYTES };
}

/** V8 ignores a cache that another version of it made. */
function loadQuickBundle(): typeof symbolicateQuickly {
  const filename = join(__dirname, 'quick-symbolicate.js');
  const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;
  return new Script(readFileSync(filename, 'latin1'), { filename, cachedData }).runInThisContext()(require, filename);
}

/** Opening `process.stdout` loads the stream modules, so that is left until a pipe is full. */
function writeAndExit(text: string): void {
  let rest = Buffer.from(text);
  try {
    while (rest.length > 0) rest = rest.subarray(writeSync(1, rest));
  } catch (error) {
    // `main.ts` reports any other failure.
    if (!['EAGAIN', 'EPIPE'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    process.stdout.on('error', () => {}).write(rest);
    return;
  }
  // This saves waiting for V8's compiler threads.
  process.exit();
}

async function answerQuickly(): Promise<boolean> {
  const request = parse(process.argv.slice(2));
  if (!request) return false;
  const symbolicate = loadQuickBundle();
  // V8's optimising compilers cost a short trace more than they save, and inlining costs a long one.
  require('node:v8').setFlagsFromString(
    request.isShort ? '--no-opt --no-wasm-tier-up --no-wasm-dynamic-tiering' : '--no-turbo-inlining',
  );
  const answer = await symbolicate(request);
  if (!answer) return false;
  if (answer.warnings) writeSync(2, answer.warnings);
  writeAndExit(answer.output);
  return true;
}

void answerQuickly()
  .catch(() => false)
  .then((done) => done || import(pathToFileURL(join(__dirname, 'cli.mjs')).href));
