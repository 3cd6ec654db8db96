import { render } from 'preact';
import 'uplot/dist/uPlot.min.css';
import './ui/styles.css';
import './pages/pages.css';
import { openFeed } from './feed.ts';
import { App } from './shell/app.tsx';

openFeed();
render(<App />, document.getElementById('app') as HTMLElement);
