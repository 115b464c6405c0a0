// One chart. uPlot keeps its scales, axes and pointer, and marks.js paints what is in it.
import { html, put, swatch } from './dom.js';
import { brief, roundUp } from './format.js';
import { paint } from './marks.js';
import { on } from './state.js';

const DAY = 86400;
const DATE_TICKS = [
  [365 * DAY, '{YYYY}'],
  [28 * DAY, '{MMM}', '\n{YYYY}'],
  [DAY, '{D} {MMM}', '\n{YYYY}'],
  [0.001, '{HH}:{mm}', null, null, '\n{D} {MMM}'],
].map(([step, format, year = null, month = null, day = null]) => [step, format, year, month, day, null, null, null, 1]);

const colours = new Map();
on('theme', () => colours.clear());

export function colour(name) {
  if (!colours.has(name)) colours.set(name, getComputedStyle(document.documentElement).getPropertyValue(name));
  return colours.get(name);
}

export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

function decades(low, high, most) {
  const [first, last] = [Math.ceil(Math.log10(low) - 1e-9), Math.floor(Math.log10(high) + 1e-9)],
    stride = Math.ceil((last - first + 1) / most);
  return Array.from({ length: Math.floor((last - first) / stride) + 1 }, (_, i) => Number(`1e${last - i * stride}`)).reverse();
}

/**
 * A picture is { x, y, marks, read, summary }. Each axis has min and max, and may have a label and a suffix; y may be log, and
 * x may convert its values for its ticks, which are seconds since 1970 if it has dates.
 * read(x, y) gives the values near a point as { title, rows }.
 */
export class Chart {
  #element;
  #plot = null;
  #kind = null;
  #picture = null;
  #keyed = null;
  #room = null;
  #readout = html('div', { class: 'readout', hidden: true, role: 'status' });

  constructor(element) {
    this.#element = element;
    Object.assign(element, { tabIndex: 0, role: 'group' });
    element.onkeydown = event => this.#step(event);
    element.onblur = () => this.#plot?.setCursor({ left: -10, top: -10 });
    new ResizeObserver(() => {
      this.#room = null;
      if (this.#picture) this.show(this.#picture);
    }).observe(element);
  }

  get canvas() {
    return this.#plot?.ctx.canvas;
  }

  clear() {
    this.#plot?.destroy();
    this.#plot = this.#kind = this.#picture = null;
    put(this.#element);
  }

  show(picture) {
    // Measuring lays the whole page out, so it is not done for each move of a slider.
    const { width, height, size } = (this.#room ??= { width: this.#element.clientWidth, height: this.#element.clientHeight, size: rem() });
    const { x, y } = picture;
    this.#picture = picture;
    if (width === 0) return;
    const kind = JSON.stringify([x.dates, x.label, x.whole, y.label, y.log, width, height, size]);
    const corners = [[x.min, x.max].map(x.convert ?? (value => value)), [y.min, y.max]];
    this.#element.ariaLabel = `${picture.summary} The arrow keys read its values.`;
    if (kind === this.#kind) return this.#plot.setData(corners);
    this.#plot?.destroy();
    this.#kind = kind;
    this.#plot = new uPlot(this.#options(width, height), corners, put(this.#element, this.#readout));
  }

  #options(width, height) {
    const { x, y } = this.#picture,
      size = rem(),
      font = `${Math.round(0.82 * size)}px "Kermack Sans"`;
    const axis = name => ({
      font,
      labelFont: font,
      label: this.#picture[name].label,
      labelSize: 1.3 * size,
      stroke: () => colour('--soft'),
      ticks: { show: false },
      values: (_, ticks) => ticks.map(tick => brief(tick, ticks.at(-1)) + (this.#picture[name].suffix ?? '')),
      grid: { show: name === 'y', width: 1, stroke: () => colour('--grid') },
    });
    const widthOfLabels = (plot, labels) => {
      plot.ctx.font = plot.axes[1].font[0];
      return Math.max(1.6 * size, ...(labels ?? []).map(label => plot.ctx.measureText(label).width / uPlot.pxRatio)) + 0.7 * size;
    };
    const wholeSteps = Array.from({ length: 36 }, (_, i) => [1, 2, 5][i % 3] * 10 ** Math.floor(i / 3));
    return {
      width,
      height,
      padding: [0.7 * size, 1.2 * size, 0, 0],
      legend: { show: false },
      select: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false }, bind: { dblclick: () => null } },
      tzDate: seconds => uPlot.tzDate(new Date(1000 * seconds), 'Etc/UTC'),
      series: [{}, { paths: () => null, points: { show: false } }],
      scales: {
        x: { time: Boolean(x.dates), range: (_, min, max) => [min, max] },
        y: { distr: y.log ? 3 : 1, range: () => [this.#picture.y.min, this.#picture.y.max] },
      },
      axes: [
        {
          ...axis('x'),
          size: (x.dates ? 3.1 : 1.75) * size,
          gap: 0.45 * size,
          space: 3.6 * size,
          lineGap: 1.3,
          border: { show: true, width: 1, stroke: () => colour('--line') },
          ...(x.dates ? { values: DATE_TICKS } : x.whole ? { incrs: wholeSteps } : {}),
        },
        {
          ...axis('y'),
          size: widthOfLabels,
          gap: 0.45 * size,
          space: (height > 15 * size ? 2.7 : 1.6) * size,
          filter: (_, ticks) => ticks,
          ...(y.log && { splits: (_, __, low, high) => decades(low, high, Math.max(2, Math.floor(height / (2.6 * size)))) }),
        },
      ],
      hooks: { draw: [plot => this.#paint(plot, size)], setCursor: [plot => this.#read(plot)] },
    };
  }

  #paint(plot, size) {
    const { x, y, marks } = this.#picture,
      { left, top, width, height } = plot.bbox,
      px = (uPlot.pxRatio * size) / 15;
    paint(
      plot.ctx,
      {
        left,
        top,
        right: left + width,
        bottom: top + height,
        px,
        colour,
        overhang: y.log ? 0 : 5 * px,
        font: `600 ${Math.round(12.5 * px)}px "Kermack Sans"`,
        x: value => left + (width * (value - x.min)) / (x.max - x.min),
        y: value => plot.valToPos(y.log ? Math.max(value, y.min / 100) : value, 'y', true),
      },
      marks,
    );
    this.#read(plot);
  }

  #read(plot) {
    const { left, top } = plot.cursor,
      { x, read } = this.#picture,
      width = plot.bbox.width / uPlot.pxRatio;
    const found = left >= 0 && read(x.min + ((x.max - x.min) * left) / width, plot.posToVal(top, 'y'));
    this.#readout.hidden = !found;
    if (!found) return;
    put(
      this.#readout,
      html('p', null, found.title),
      found.rows.map(({ ink, kind, name, value, aside }) => [
        swatch(ink, kind),
        html('span', null, name),
        html('b', null, value),
        aside && html('small', null, aside),
      ]),
    );
    const pointer = plot.bbox.left / uPlot.pxRatio + left,
      room = this.#readout.offsetWidth;
    this.#readout.style.left = `${pointer + room + 16 < this.#element.clientWidth ? pointer + 14 : Math.max(0, pointer - room - 14)}px`;
  }

  #step(event) {
    const move = { ArrowRight: 1, ArrowLeft: -1, PageUp: 10, PageDown: -10, Home: -Infinity, End: Infinity }[event.key];
    if (!move || !this.#plot) return;
    event.preventDefault();
    const { min, max } = this.#picture.x,
      step = roundUp((max - min) / 200);
    this.#keyed = Math.min(max, Math.max(min, (this.#keyed ?? min) + move * step));
    this.#plot.setCursor({ left: (((this.#keyed - min) / (max - min)) * this.#plot.bbox.width) / uPlot.pxRatio, top: 1 });
  }
}
