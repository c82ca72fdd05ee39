// Draws the CPU time of each contestant as bars, with a scale for each message.

const SECTIONS = ['small', 'large', 'indented', 'attributes', 'client'];
/** In the order of the bars. */
const CONTESTANTS = {
  phasewire: { label: 'Phasewire', style: 'ours' },
  Metro: { label: 'Metro', style: 'rival' },
  'node-soap': { label: 'node-soap', style: 'rival' },
  json: { label: 'Bare JSON', style: 'yardstick' },
};

const WIDTH = 720;
const MARGIN = 20;
const HEADING = 66;
const ROW = 20;
const GAP = 14;
const BAR = { left: 110, longest: 520, height: 13 };

/** An image cannot know the colour of its page, so it brings a background, which follows the reader's scheme. */
const STYLE = `
text { font: 13px system-ui, 'Segoe UI', Helvetica, Arial, sans-serif; fill: #1f2328 }
.strong { font-weight: bold }
.title { font-size: 16px; font-weight: bold }
.card { fill: #ffffff; stroke: #8c959f }
.ours { fill: #1f78d1 }
.rival { fill: #8c959f }
.yardstick { fill: none; stroke: #8c959f }
@media (prefers-color-scheme: dark) { text { fill: #e6edf3 } .card { fill: #0d1117 } }
`;

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x, y, content, style = 'plain') =>
  `<text x="${x}" y="${y}" class="${style}">${escaped(content)}</text>`;
const duration = (microseconds) =>
  microseconds < 1000 ? `${microseconds} µs` : `${Number((microseconds / 1000).toPrecision(3))} ms`;

function bar({ label, style, cpu }, slowest, baseline) {
  const width = Math.round((cpu / slowest) * BAR.longest);
  const weight = style === 'ours' ? 'strong' : 'plain';
  return [
    text(MARGIN, baseline, label, weight),
    `<rect x="${BAR.left}" y="${baseline - BAR.height + 2}" width="${width}" height="${BAR.height}" class="${style}"/>`,
    text(BAR.left + width + 6, baseline, duration(cpu), weight),
  ];
}

function panel({ title, contestants }, top) {
  const bars = Object.entries(CONTESTANTS)
    .filter(([name]) => name in contestants)
    .map(([name, look]) => ({ ...look, cpu: contestants[name].cpu }));
  const slowest = Math.max(...bars.map(({ cpu }) => cpu));
  const shapes = bars.flatMap((one, index) => bar(one, slowest, top + (index + 2) * ROW));
  return {
    shapes: [text(MARGIN, top + ROW, title, 'strong'), ...shapes],
    bottom: top + (bars.length + 1) * ROW + GAP,
  };
}

/** The SVG document for the figures of a full run. */
export function chartOf({ machine, sections }) {
  const title = 'CPU time for one echo (shorter is better)';
  const shapes = [
    text(MARGIN, 32, title, 'title'),
    text(MARGIN, 52, `Each message has its own scale. ${machine}`),
  ];
  let height = HEADING;
  for (const name of SECTIONS) {
    const drawn = panel(sections[name], height);
    shapes.push(...drawn.shapes);
    height = drawn.bottom;
  }
  height += GAP / 2;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">
<title>${title}</title>
<style>${STYLE}</style>
<rect x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="6" class="card"/>
${shapes.join('\n')}
</svg>
`;
}
