import type { ScenarioResult, StepResult } from '../../shared/model/scenarios.ts';
import { formatStack } from '../../shared/model/traces.ts';
import { printable } from '../../shared/text.ts';

/** XML cannot hold control characters, lone surrogates, U+FFFE or U+FFFF, even as references. */
function escaped(text: string): string {
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function attributes(values: Record<string, string | number | null>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === null ? '' : ` ${name}="${escaped(String(value)).replaceAll('\n', '&#10;')}"`))
    .join('');
}

function testCase({ name, file, crashes }: ScenarioResult, { line, text, status, problem }: StepResult): string {
  const head = `    <testcase${attributes({ classname: name, name: line ? `line ${line}: ${text}` : text, file, line })}`;
  if (status === 'passed') return `${head}/>`;
  const details = line
    ? [`${file}:${line}: ${problem}`]
    : [problem, ...crashes.slice(0, 1).flatMap(({ trace }) => formatStack(trace))];
  const body =
    status === 'skipped'
      ? '<skipped/>'
      : `<failure${attributes({ message: problem })}>${escaped(details.join('\n'))}</failure>`;
  return `${head}>\n      ${body}\n    </testcase>`;
}

function counts(steps: StepResult[]): Record<string, number> {
  const count = (status: StepResult['status']): number => steps.filter((step) => step.status === status).length;
  return { tests: steps.length, failures: count('failed'), errors: 0, skipped: count('skipped') };
}

/** A suite for each scenario, and a case for each expectation. Times are the device's, so the file is the same every run. */
export function toJunit(results: readonly ScenarioResult[]): string {
  const suites = results.flatMap((result) => [
    `  <testsuite${attributes({ name: result.name, file: result.file, ...counts(result.steps), time: result.deviceMs / 1000 })}>`,
    ...result.steps.map((step) => testCase(result, step)),
    `    <system-out>${escaped(result.log.join('\n'))}</system-out>`,
    '  </testsuite>',
  ]);
  const totals = attributes({ name: 'wasmdock', ...counts(results.flatMap(({ steps }) => steps)) });
  return ['<?xml version="1.0" encoding="UTF-8"?>', `<testsuites${totals}>`, ...suites, '</testsuites>', ''].join('\n');
}
