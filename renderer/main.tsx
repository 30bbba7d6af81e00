import './styles/tokens.css';
import './styles/base.css';
import './components/components.css';
import './components/layout.css';
import { createRoot } from 'react-dom/client';
import { App } from './app/App.tsx';

createRoot(document.getElementById('root') as HTMLElement).render(<App />);
