import { create } from 'zustand';
import type { Settings } from '../../shared/schemas.ts';
import { setTextPreferences } from '../../shared/text-reading.ts';
import { api } from '../api/api.ts';
import { showAdvice } from '../app/navigation.ts';

/** Null until they have been read. */
export const useSettings = create<{ settings: Settings | null }>(() => ({ settings: null }));

setTextPreferences({ namedEncoding: () => useSettings.getState().settings?.encoding ?? null, onInferred: showAdvice });

/** The CLI may have changed them since. A lost connection is reported elsewhere. */
export async function refreshSettings(): Promise<void> {
  await api('settings.get', {}).then(
    (settings) => useSettings.setState({ settings }),
    () => {},
  );
}
