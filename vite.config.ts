import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

export default defineConfig({
  root: 'renderer',
  base: './',
  plugins: [react()],
  logLevel: 'warn',
  // One flat folder, so that the hosts serve a fixed list of names. The C++ grammar is large, and loaded on demand.
  build: { outDir: '../dist/renderer', emptyOutDir: true, assetsDir: '', chunkSizeWarningLimit: 1000 },
});
