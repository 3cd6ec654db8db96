import { VERSION } from '../core/version.ts';
import { type Content, Html, html } from './html.ts';

const STYLE = new Html(`
body{margin:0;background:#fff;color:#1b1f24;font:15px/1.5 system-ui,"Helvetica Neue",Arial,sans-serif}
main{max-width:980px;margin:0 auto;padding:32px 24px 48px}
h1{font-size:26px;margin:0}h2{font-size:18px;margin:36px 0 10px;padding-bottom:4px;border-bottom:1px solid #d8dee4}
.subtitle,figcaption,footer,.figures span,dt{color:#57606a}.subtitle{margin:4px 0 0;overflow-wrap:anywhere}
.simulated{font-size:13px;font-weight:600;padding:2px 10px;border-radius:12px;background:#fff1c2;vertical-align:middle}
.figures{display:flex;flex-wrap:wrap;gap:12px;margin:20px 0}
.figures div{flex:1 1 140px;padding:10px 14px;border:1px solid #d8dee4;border-radius:8px}
.figures b{display:block;font-size:24px}.figures span,figcaption,footer{font-size:13px}
.warnings{padding:8px 12px 8px 32px;border-left:4px solid #e69f00;background:#fff8e6}
figure{margin:16px 0;break-inside:avoid}svg{max-width:100%;height:auto}
.panels{display:flex;flex-wrap:wrap;gap:4px 12px}.scroll{overflow-x:auto}
table{border-collapse:collapse;font-size:14px;font-variant-numeric:tabular-nums;border-block:1.5px solid #1b1f24}
th,td{padding:3px 12px;text-align:left}th{border-bottom:1px solid #1b1f24}
dl{display:grid;grid-template-columns:max-content 1fr;gap:3px 20px}dd{margin:0;overflow-wrap:anywhere}
.legend{font-size:13px}.legend i{display:inline-block;width:16px;height:4px;margin:0 5px 3px 0}.legend span{margin-right:16px}
footer{margin-top:40px}`);

export interface Page {
  title: string;
  subtitle?: string;
  simulated?: boolean;
  warnings?: readonly string[];
  body: Content;
}

/** One self-contained page: no script, and no request to anywhere. */
export function page({ title, subtitle, simulated, warnings = [], body }: Page): string {
  const notes = [...new Set(warnings)].map((warning) => html`<li>${warning}</li>`);
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>${title}${simulated && ' (simulated)'}</title><style>${STYLE}</style></head>
<body><main><h1>${title} ${simulated && html`<span class="simulated">Simulated data</span>`}</h1>
${subtitle && html`<p class="subtitle">${subtitle}</p>`}
${notes.length > 0 && html`<ul class="warnings">${notes}</ul>`}
${body}
<footer>myoloom ${VERSION}</footer></main></body></html>
`.markup;
}

export function section(heading: string, ...content: Content[]): Html {
  return html`<section><h2>${heading}</h2>${content}</section>`;
}

/** The few numbers that a reader came for. */
export function keyFigures(figures: readonly (readonly [label: string, value: string])[]): Html {
  return html`<div class="figures">${figures.map(([label, value]) => html`<div><b>${value}</b><span>${label}</span></div>`)}</div>`;
}

export function facts(rows: readonly (readonly [name: string, value: Content])[]): Html {
  return html`<dl>${rows.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}

export function table(header: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const body = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`);
  const head = header.map((name) => html`<th>${name}</th>`);
  return html`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** Panels flow side by side where they fit. The page is 930 px wide. */
export function figure(caption: Content, panels: Content, key?: Content): Html {
  return html`<figure>${key}<div class="panels">${panels}</div><figcaption>${caption}</figcaption></figure>`;
}

export function legend(entries: readonly (readonly [label: string, colour: string])[]): Html {
  const items = entries.map(([label, colour]) => html`<span><i style="background:${colour}"></i>${label}</span>`);
  return html`<div class="legend">${items}</div>`;
}
