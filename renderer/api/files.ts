import { DockError } from '../../shared/errors.ts';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import type { FileInput, ModuleFiles, TextFile, Upload } from '../../shared/schemas.ts';
import { baseName, decodeFile } from '../../shared/text.ts';
import { refreshSettings } from '../settings/settings.ts';
import { desktop } from './desktop.ts';

const KINDS = {
  module: /\.(wasm|aot|wfb)$/i,
  symbols: /\.(elf|axf|debug)$/i,
  firmware: /\.(bin|hex|img|zip)$/i,
  scenario: /\.ya?ml$/i,
};

/** By its name alone. A `.wfb` file may yet turn out to be firmware. */
export function kindOf({ name }: File): keyof typeof KINDS | undefined {
  return (Object.keys(KINDS) as (keyof typeof KINDS)[]).find((kind) => KINDS[kind].test(name));
}

export function isBuildFile(file: File): boolean {
  return kindOf(file) === 'module' || kindOf(file) === 'symbols';
}

function isBuiltFromWasm({ name }: File): boolean {
  return /\.(aot|wfb)$/i.test(name);
}

export function nameOf(input: FileInput): string {
  return 'path' in input ? baseName(input.path) : input.name;
}

export async function toUpload(file: File, limit: number = LIMITS.moduleBytes): Promise<Upload> {
  checkSize(file.name, file.size, limit);
  const contents = await file.arrayBuffer().catch(() => {
    throw new DockError(
      'file-unreadable',
      `${file.name} cannot be read.`,
      'If it is a folder, use a file from inside it.',
    );
  });
  return { name: file.name, bytes: new Uint8Array(contents) };
}

/** The desktop app knows where a file is, which lets the core find its source map and sources. A browser does not. */
export async function toFileInput(file: File, limit?: number): Promise<FileInput> {
  const path = desktop?.pathOf(file);
  return path ? { path } : toUpload(file, limit);
}

/** Two bare sides are taken in the order of their names, so that A comes first. */
export function toFirmwareInputs(files: readonly File[]): Promise<FileInput[]> {
  const sorted = [...files].sort((a, b) => a.name.localeCompare(b.name));
  return Promise.all(sorted.map((file) => toFileInput(file, LIMITS.firmwareBytes)));
}

/** One module, with its source map and sources if they came too. A `.wasm` beside an `.aot` or `.wfb` is its symbols. */
export async function toModuleFiles(files: readonly File[]): Promise<ModuleFiles> {
  const modules = files.length === 1 ? [...files] : files.filter(isBuildFile);
  const [module, symbols] = modules.sort((a, b) => Number(isBuiltFromWasm(b)) - Number(isBuiltFromWasm(a)));
  if (!module || modules.length > (isBuiltFromWasm(module) ? 2 : 1)) {
    const hint = 'Give one .wasm, .wfb or .aot file at a time. Its source map and source files may come with it.';
    throw new DockError(
      'bad-usage',
      module ? 'Several of these files are modules.' : 'None of these files is a module.',
      hint,
    );
  }
  return {
    module: await toFileInput(module),
    symbols: symbols && (await toFileInput(symbols)),
    companions: await Promise.all(files.filter((file) => !modules.includes(file)).map((file) => toUpload(file))),
  };
}

/** The desktop app asks where to save it, as a browser may. */
export function downloadBlob(name: string, contents: Blob): void {
  const href = URL.createObjectURL(contents);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  URL.revokeObjectURL(href);
}

export function download({ name, bytes }: Upload): void {
  downloadBlob(name, new Blob([bytes as Uint8Array<ArrayBuffer>]));
}

export function downloadText({ name, text }: TextFile): void {
  downloadBlob(name, new Blob([text]));
}

/** Opens the browser's file chooser. Empty if the user closes it. */
export function pickFiles(multiple: boolean): Promise<File[]> {
  return new Promise((resolve) => {
    const input = Object.assign(document.createElement('input'), { type: 'file', multiple });
    input.onchange = () => resolve([...(input.files ?? [])]);
    input.oncancel = () => resolve([]);
    input.click();
  });
}

/** Null if the user closes the chooser. */
export async function pickTextFile(): Promise<TextFile | null> {
  const [file] = await pickFiles(false);
  if (!file) return null;
  const { name, bytes } = await toUpload(file, LIMITS.textFileBytes);
  await refreshSettings();
  return { name, text: decodeFile(name, bytes) };
}

/** Asks for a module, with the system's own dialog where there is one. Null if the user closes it. */
export async function pickModule(): Promise<ModuleFiles | null> {
  if (desktop) {
    const path = await desktop.choose('module');
    return path ? { module: { path } } : null;
  }
  const files = await pickFiles(true);
  return files.length > 0 ? toModuleFiles(files) : null;
}
