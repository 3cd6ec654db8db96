import { render } from 'preact';
import 'uplot/dist/uPlot.min.css';
import './ui/styles.css';
import { App } from './shell/app.tsx';

render(<App />, document.getElementById('app') as HTMLElement);
