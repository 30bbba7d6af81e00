import { create } from 'zustand';
import { persist } from 'zustand/middleware';
import type { LineEnding } from '../../shared/model/logs.ts';
import { DEFAULT_PARALLEL } from '../../shared/rollout.ts';

export type Theme = 'system' | 'light' | 'dark';

interface Preferences {
  theme: Theme;
  logDockOpen: boolean;
  /** How many devices a rollout works on at once. */
  parallel: number;
  lineEndings: [device: string, ending: LineEnding][];
}

export const usePreferences = create<Preferences>()(
  persist((): Preferences => ({ theme: 'system', logDockOpen: true, parallel: DEFAULT_PARALLEL, lineEndings: [] }), {
    name: 'wasmdock',
  }),
);
