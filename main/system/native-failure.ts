/** Works out why a native module did not load, and what mends it. */
import { readFileSync } from 'node:fs';
import { DockError, messageOf } from '../../shared/errors.ts';

type Diagnosis = { cause: string; fix: string };

/** Every native module has a binary for each of these. */
const SUPPORTED_SYSTEMS = ['linux-x64', 'linux-arm64', 'darwin-x64', 'darwin-arm64', 'win32-x64', 'win32-arm64'];

/** How npm's loaders say that they found no file: node-gyp-build, koffi, and Node itself. */
const NOT_FOUND = /^(No native build was found|Cannot find (the native|native binding|module|package))/;

/** `usb` tries several files, and hides why each failed in a chain of causes. */
function messagesOf(error: unknown): string[] {
  const cause = error instanceof Error ? error.cause : undefined;
  return [messageOf(error), ...(cause ? messagesOf(cause) : [])];
}

/**
 * Windows does not say which DLL is missing, and says the rest in the user's language. Node adds the binary's path on
 * a line of its own, so the binary is asked what it imports.
 */
function needsVisualCppRuntime(message: string): boolean {
  const [binary] = /^.*\.node$/m.exec(message) ?? [];
  try {
    return binary !== undefined && /\b(vcruntime|msvcp)140\w*\.dll/i.test(readFileSync(binary, 'latin1'));
  } catch {
    return false;
  }
}

function diagnose(messages: string[]): Diagnosis {
  const system = `${process.platform}-${process.arch}`;
  const refusal = messages.find((message) => !NOT_FOUND.test(message));
  if (refusal === undefined) {
    if (!SUPPORTED_SYSTEMS.includes(system))
      return {
        cause: `it has no binary for ${system}`,
        fix: 'Use x64 or arm64; or on 32-bit Arm, Linux with Node 22.16 or later.',
      };
    return {
      cause: `its files for ${system} are not installed`,
      fix: 'Install wasmdock again on this computer. With npm, do not copy node_modules or give --omit=optional.',
    };
  }
  if (needsVisualCppRuntime(refusal))
    return {
      cause: "it needs Microsoft's Visual C++ runtime",
      fix: `Install the Visual C++ Redistributable for ${process.arch} from Microsoft, then try again.`,
    };
  const [, library] = /version `((?:GLIBC|GLIBCXX|CXXABI)_[\d.]+)' not found/.exec(refusal) ?? [];
  if (library)
    return { cause: `it needs ${library}, which this system lacks`, fix: 'Use a newer release of your distribution.' };
  return {
    cause: refusal.trim().replace(/\s*[\r\n]+\s*/g, ' '),
    fix: 'The installation is damaged, or a virus scanner blocks the file. Install wasmdock again on this computer.',
  };
}

/** `needed` ends the phrase "which ...", as in "serial ports need". */
export function explainLoadFailure(name: string, needed: string, error: unknown): DockError {
  const { cause, fix } = diagnose(messagesOf(error));
  return new DockError('native-module', `The native module ${name}, which ${needed}, does not load: ${cause}.`, fix, {
    cause: error,
  });
}
