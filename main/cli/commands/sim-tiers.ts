import { DEFAULT_TIER, TIER_FACTS, TIERS } from '../../../shared/model/simulation.ts';
import type { Invocation } from '../invocation.ts';
import { report, table } from '../output.ts';

export default async function listTiers({ options }: Invocation): Promise<void> {
  const tiers = TIERS.map((name) => ({ name, ...TIER_FACTS[name], isDefault: name === DEFAULT_TIER }));
  report(options.json, { tiers }, () =>
    table(
      ['MODE', 'IN WAMR', 'RUNS ON'],
      tiers.map(({ name, wamrName, about, isDefault }) => [name, wamrName, about + (isDefault ? ' (default)' : '')]),
    ),
  );
}
