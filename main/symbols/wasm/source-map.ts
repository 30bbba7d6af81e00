import { decodedMappings, TraceMap, traceSegment } from '@jridgewell/trace-mapping';
import { messageOf } from '../../../shared/errors.ts';
import type { SourceLocation } from '../../../shared/model/traces.ts';
import { decodeText } from '../../../shared/text.ts';
import type { FunctionBody } from '../../wasm/module.ts';
import { FormatError } from '../../wasm/reader.ts';

/** A module's source map: one generated line, whose columns are file offsets. */
export class SourceMap {
  private readonly map: TraceMap;

  constructor(bytes: Uint8Array) {
    try {
      this.map = new TraceMap(decodeText(bytes).trim());
      decodedMappings(this.map);
    } catch (error) {
      throw new FormatError(`its source map cannot be read (${messageOf(error)})`);
    }
  }

  /** Null where the code is unmapped. The nearest segment does not count if it belongs to the function before. */
  locate(offset: number, body: FunctionBody): Omit<SourceLocation, 'function'> | null {
    const segment = traceSegment(this.map, 0, offset);
    if (!segment || segment.length === 1 || segment[0] < body.start) return null;
    return { file: this.map.resolvedSources[segment[1]] ?? null, line: segment[2] + 1, column: segment[3] + 1 };
  }

  /** The file of a function's first mapped instruction. A map does not say where a function is declared. */
  fileOf(body: FunctionBody): string | null {
    const first = decodedMappings(this.map)[0]?.find((segment) => segment.length > 1 && segment[0] >= body.start);
    return first && first[0] < body.end ? (this.map.resolvedSources[first[1] as number] ?? null) : null;
  }

  sourceFile(path: string): { text: string | null } | null {
    const index = this.map.resolvedSources.indexOf(path);
    const text = this.map.sourcesContent?.[index];
    return index < 0 ? null : { text: typeof text === 'string' ? text : null };
  }
}
