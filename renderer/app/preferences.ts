import { create } from 'zustand';
import { persist } from 'zustand/middleware';
import type { LineEnding } from '../../shared/model/logs.ts';

export type Theme = 'system' | 'light' | 'dark';

interface Preferences {
  theme: Theme;
  logDockOpen: boolean;
  lineEndings: [device: string, ending: LineEnding][];
}

export const usePreferences = create<Preferences>()(
  persist((): Preferences => ({ theme: 'system', logDockOpen: true, lineEndings: [] }), { name: 'wasmdock' }),
);
