/** Keeps platforms' names out of the decisions of other code, which asks for a capability instead. */
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { parseSync } from 'vite';
import { expect, it } from 'vitest';
import { SIMULATED_PLATFORMS } from '../../shared/platforms/registry.ts';
import { ROOT } from '../support/files.ts';

const REGISTRY = /(^|\/)platforms\/registry\.ts$/;
const SEARCHES = ['includes', 'indexOf', 'has', 'startsWith', 'endsWith', 'some', 'every', 'find', 'is'];
const WRAPPERS = ['ParenthesizedExpression', 'TSAsExpression', 'TSSatisfiesExpression'];

/** A folder or a file that is named after it, as `protocols/wamr/` and `firmware/wasefire-plan.ts` are. */
function belongsTo(platform: string, file: string) {
  return new RegExp(`/${platform}[/.-]`).test(file);
}

/** The texts that an expression spells out: itself, or the members of a list or a set. */
function textsIn(node): unknown[] {
  if (node?.type === 'Literal') return [node.value];
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0) return [node.quasis[0].value.cooked];
  if (node?.type === 'ArrayExpression') return node.elements.flatMap(textsIn);
  if (node?.type === 'NewExpression') return node.arguments.flatMap(textsIn);
  return WRAPPERS.includes(node?.type) ? textsIn(node.expression) : [];
}

/** What a node compares, searches for or chooses between. */
function operandsOf(node) {
  if (node.type === 'BinaryExpression' || node.type === 'LogicalExpression') return [node.left, node.right];
  if (node.type === 'SwitchCase') return [node.test];
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate];
  const isSearch = node.type === 'CallExpression' && SEARCHES.includes(node.callee.property?.name);
  return isSearch ? [node.callee.object, ...node.arguments] : [];
}

function platformsTestedBy(node) {
  const texts = operandsOf(node).flatMap(textsIn);
  const className = node.operator === 'instanceof' ? (node.right.name ?? '').toLowerCase() : '';
  return SIMULATED_PLATFORMS.filter((name) => texts.includes(name) || className.startsWith(name.replaceAll('-', '')));
}

function* nodesOf(value) {
  if (typeof value !== 'object' || value === null) return;
  if (value.type) yield value;
  for (const child of Object.values(value)) yield* nodesOf(child);
}

function comparisonsIn(file: string, source: string) {
  if (REGISTRY.test(file)) return [];
  const { program, errors } = parseSync(file, source);
  if (errors.length > 0) throw new Error(`${file}: ${errors[0].message}`);
  return [...nodesOf(program)]
    .filter((node) => platformsTestedBy(node).some((platform) => !belongsTo(platform, file)))
    .map(({ start, end }) => source.slice(start, end))
    .map((code) => `${file}: ${code}`);
}

it('finds a platform’s name compared only in its own files and the registries', () => {
  const files = ['main', 'renderer', 'preload', 'shared'].flatMap((top) =>
    readdirSync(join(ROOT, top), { recursive: true }).map((name) => join(top, name).replaceAll(sep, '/')),
  );
  const mentionsOne = new RegExp(SIMULATED_PLATFORMS.map((name) => name.replaceAll('-', '-?')).join('|'), 'i');
  const sources = files
    .filter((file) => /\.tsx?$/.test(file))
    .map((file) => [file, readFileSync(join(ROOT, file), 'utf8')])
    .filter(([, source]) => mentionsOne.test(source));
  expect(sources.map(([file]) => file)).toContain('renderer/device/DeviceDialog.tsx');
  expect(sources.flatMap(([file, source]) => comparisonsIn(file, source))).toEqual([]);
});

it.each([
  "platform === 'wamr'",
  '"wasefire" != device.platform',
  'kind === `zephyr`',
  "switch (platform) { case 'embedded-wasm': }",
  "(['wamr', 'zephyr'] as const).includes(platform)",
  "new Set(['wamr']).has(platform)",
  "platforms.includes('wasefire')",
  "board ? 'wasefire' : platform",
  "device?.platform ?? 'wasefire'",
  'client instanceof WamrClient',
  "<div>{platform === 'wamr' && <Events />}</div>",
])('would stop %s', (code) => {
  expect(comparisonsIn('renderer/a.tsx', code)).toHaveLength(1);
});

it('lets a platform compare its own name, and no other', () => {
  expect(comparisonsIn('main/platforms/wamr/a.ts', "a === 'wamr'")).toEqual([]);
  expect(comparisonsIn('main/platforms/wamr/a.ts', "a === 'wasefire'")).toHaveLength(1);
});

it('passes over comments and messages', () => {
  expect(comparisonsIn('main/core/a.ts', `// a === 'wamr'\nwarn("a === 'wamr'")`)).toEqual([]);
});
