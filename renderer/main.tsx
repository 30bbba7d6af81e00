import './styles/tokens.css';
import './styles/base.css';
import './components/components.css';
import './components/layout.css';
import { createRoot } from 'react-dom/client';
import { sendBugsToCore } from './api/bugs.ts';
import { App } from './app/App.tsx';

sendBugsToCore();
createRoot(document.getElementById('root') as HTMLElement).render(<App />);
