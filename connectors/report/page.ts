/** One HTML page that needs no other file and no network: uPlot is copied into it. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Evaluation } from '../../pipeline/planner/reports/evaluation.js';
import type { Chart } from './charts.js';

export interface Report extends Pick<Evaluation, 'mostMissed'> {
  readonly title: string;
  readonly lines: readonly string[];
  readonly charts: readonly Chart[];
}

const STYLE = `
body { font: 14px/1.45 system-ui, sans-serif; color: #1d2330; background: #fff; max-width: 1320px; margin: 20px auto; padding: 0 20px; }
h1 { font-size: 20px; margin: 0 0 6px; overflow-wrap: anywhere; }
h2 { font-size: 15px; margin: 0 0 4px; }
p { margin: 0; }
header p:last-child { font-weight: 600; }
main { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(380px, 100%), 1fr)); gap: 16px 24px; margin-top: 18px; }
section { min-width: 0; }
table { border-collapse: collapse; width: 100%; }
th, td { padding: 4px 8px; border-bottom: 1px solid #e3e6eb; text-align: right; }
th:first-child, td:first-child { text-align: left; white-space: pre-wrap; overflow-wrap: anywhere; }
.u-legend { font-size: 11px; }
.u-inline.u-legend tr { margin-right: 4px; }
.u-legend .u-series:first-child, .u-legend th::after { display: none; }
.u-legend th, .u-legend td { border: 0; }`;

const DRAW = `
const short = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 }).format;
const bars = (size, align) => ({ paths: uPlot.paths.bars({ size: [size], align }), points: { show: false }, width: 0 });
const styles = {
  line: { width: 2, spanGaps: true, points: { show: true } },
  dashes: { dash: [4, 4], points: { show: false } },
  points: { paths: () => null, points: { show: true, size: 12 } },
  bars: bars(0.9, 0),
  'left bars': bars(0.4, -1),
  'right bars': bars(0.4, 1),
};
const powersOfTen = (_, ticks) => ticks.map((tick) => (Number.isInteger(Math.log10(tick)) ? tick : null));
const decades = (_, least, most) => [10 ** Math.floor(Math.log10(least) - 0.05), 10 ** Math.ceil(Math.log10(most) + 0.05)];

JSON.parse(document.getElementById('charts').textContent).forEach((chart, index) => {
  const section = document.querySelectorAll('section')[index];
  const margin = chart.series[0].style.endsWith('bars') ? ((chart.x[1] ?? 1) - chart.x[0]) / 2 : 0;
  const scales = chart.logarithmic
    ? { x: { time: false, distr: 3, range: decades }, y: { distr: 3, range: decades } }
    : {
        x: { time: false, range: (_, least, most) => (least < most || margin ? [least - margin, most + margin] : [0, 2 * most]) },
        y: { range: (_, least, most) => [0, 1.05 * (most || 1)] },
      };
  const axis = (label) => ({
    label,
    labelSize: 22,
    values: (_, ticks) => ticks.map((tick) => (tick === null ? '' : short(tick))),
    ...(chart.logarithmic && { filter: powersOfTen, grid: { filter: powersOfTen }, ticks: { filter: powersOfTen } }),
  });
  const series = chart.series.map(({ label, style, color }) => ({
    label,
    stroke: color,
    fill: style.endsWith('bars') ? color : undefined,
    ...styles[style],
    points: { ...styles[style].points, fill: color },
    value: (_, value) => (value === null ? '' : short(value)),
  }));
  const size = () => ({ width: section.clientWidth, height: 250 });
  const across = { label: chart.xLabel, value: series[0].value };
  const legend = { markers: { fill: (plot, at) => plot.series[at].stroke(plot, at) } };
  const options = { ...size(), scales, legend, axes: [{ ...axis(chart.xLabel), size: 30 }, axis(chart.yLabel)], series: [across, ...series] };
  const plot = new uPlot(options, [chart.x, ...chart.series.map(({ values }) => values)], section);
  addEventListener('resize', () => plot.setSize(size()));
});`;

export function reportPage({ title, lines, charts, mostMissed }: Report): string {
  const uPlot = (file: string) =>
    readFileSync(createRequire(import.meta.url).resolve(`uplot/dist/${file}`), 'utf8');
  const missed = mostMissed.map(
    ({ node, wanted, found }) => `<tr><td>${escaped(node)}<td>${wanted}<td>${found}`,
  );
  const table = `<table><tr><th>node<th>neighbours checked<th>found${missed.join('')}</table>`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>lsf-join: ${escaped(title)}</title>
<style>${uPlot('uPlot.min.css')}${STYLE}</style>
<header><h1>${escaped(title)}</h1>${lines.map((line) => `<p>${escaped(line)}</p>`).join('')}</header>
<main>
${charts.map((chart) => `<section><h2>${escaped(chart.title)}</h2></section>`).join('\n')}
<section><h2>Sampled nodes with the most misses</h2>${missed.length > 0 ? table : '<p>None.</p>'}</section>
</main>
<script type="application/json" id="charts">${JSON.stringify(charts).replaceAll('<', '\\u003c')}</script>
<script>${uPlot('uPlot.iife.min.js')}</script>
<script>${DRAW}</script>
</html>
`;
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
