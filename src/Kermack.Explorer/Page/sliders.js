// A slider and a number box for each parameter. Tables and starting counts are folded away, and built only when opened.
import { byId, html, put, svg } from './dom.js';
import { number, roundUp, tidy } from './format.js';
import { highest } from './marks.js';
import { run } from './session.js';
import { emit, on, state } from './state.js';

const CELLS_AT_ONCE = 30;
const shown = new Map(),
  unfolded = new Set();
let builtFrom = null,
  count = 0;

/** The model's own range, or else one from zero to well past the value. */
function rangeOf(cell, { starting: isStarting, cells }) {
  const size = Math.abs(cell.value) || highest([cells.map(each => Math.abs(each.value))]);
  const guess =
    cell.unit === '%' && size <= 100
      ? size > 0
        ? Math.min(100, roundUp(3 * size))
        : 100
      : size > 0
        ? roundUp(Math.max(2 * size, cell.whole ? 20 : 0))
        : isStarting
          ? roundUp(state.model.population || 1)
          : 1;
  const hasRange = cell.low != null && cell.high > cell.low;
  const [low, high] = hasRange ? [cell.low, cell.high] : [cell.value < 0 ? -guess : 0, guess];
  const step = Math.max(roundUp((high - low) / 300), cell.whole ? 1 : 0);

  // A duration or a population of zero is an error, so a guessed range stops a step short.
  const stopsShort = !hasRange && cell.value >= step && (cell.whole ? !isStarting : /^\w+s$/.test(cell.unit ?? ''));
  return { low: stopsShort ? step : low, high, step };
}

function set(name, value) {
  if (value == null) state.values.delete(name);
  else state.values.set(name, value);
  emit('values');
  run();
}

function slider(cell, table) {
  const { low, high, step } = rangeOf(cell, table),
    id = `slider-${++count}`;
  const range = html('input', { type: 'range', min: low, max: high, step, 'aria-label': `${cell.name} slider` });
  const box = html('input', { type: 'number', step: 'any', id, 'aria-label': cell.name });
  const reset = html(
    'button',
    { class: 'quiet icon', 'aria-label': `Reset ${cell.name}`, title: `Back to ${number(cell.value, 6)}` },
    svg('svg', { viewBox: '0 0 20 20' }, svg('path', { d: 'M3.5 4v4.2h4.2M3.8 8.2a6.5 6.5 0 1 1 .3 4.6' })),
  );
  const label = table.groups.length && !table.starting ? cell.name.slice(table.name.length + 1, -1).replaceAll(',', ', ') : cell.name;
  const row = html(
    'div',
    { class: 'slider' },
    html('label', { for: id }, html('span', null, label), cell.unit && [' ', html('small', null, cell.unit)]),
    reset,
    box,
    range,
    !table.groups.length && table.note && html('p', null, table.note),
  );

  range.oninput = () => set(cell.name, tidy(range.valueAsNumber));
  box.oninput = () => Number.isFinite(box.valueAsNumber) && set(cell.name, box.valueAsNumber);
  box.onkeydown = event => {
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!sign) return;
    event.preventDefault();
    box.value = tidy((box.valueAsNumber || 0) + sign * step);
    box.oninput();
  };
  reset.onclick = () => {
    range.focus();
    set(cell.name, null);
  };
  const update = () => {
    const followed = state.run?.followers,
      isMoved = state.values.has(cell.name);
    const value = state.values.get(cell.name) ?? (followed && Object.hasOwn(followed, cell.name) ? followed[cell.name] : cell.value);
    row.classList.toggle('moved', isMoved);
    range.value = value;
    range.ariaValueText = `${number(value, 6)} ${cell.unit ?? ''}`;
    range.style.setProperty('--at', `${(100 * (range.valueAsNumber - low)) / (high - low)}%`);
    if (document.activeElement !== box) box.value = isMoved || Number.isInteger(value) ? value : tidy(value, 5);
  };
  box.onblur = update;
  update();
  shown.set(cell.name, update);
  return row;
}

function fold(title, entries, total, note) {
  const list = html('div'),
    body = html('div');
  const search = html('input', { type: 'search', placeholder: 'Find a label', 'aria-label': `Find in ${title}`, oninput: fillList });
  function fillList() {
    const words = search.value.toLowerCase().split(/[\s,]+/);
    const found = entries.filter(({ cell }) => words.every(word => cell.name.toLowerCase().includes(word)));
    const first = found.toSorted((a, b) => state.values.has(b.cell.name) - state.values.has(a.cell.name)).slice(0, CELLS_AT_ONCE);
    for (const { cell } of entries) shown.delete(cell.name);
    put(
      list,
      (found.length > CELLS_AT_ONCE ? first : found).map(({ cell, table }) => slider(cell, table)),
      found.length > CELLS_AT_ONCE &&
        html('p', { class: 'soft' }, `And ${number(found.length - CELLS_AT_ONCE)} more. Type a label to find one.`),
      total > entries.length && html('p', { class: 'soft' }, `Only the first ${number(entries.length)} have sliders.`),
    );
  }
  const details = html(
    'details',
    { class: 'fold', open: unfolded.has(title) },
    html('summary', null, title, html('small', null, `${number(total)} ${total === 1 ? 'value' : 'values'}`)),
    body,
  );
  details.ontoggle = () => {
    unfolded[details.open ? 'add' : 'delete'](title);
    if (!details.open || body.hasChildNodes()) return;
    put(body, note && html('p', { class: 'soft' }, note), entries.length > CELLS_AT_ONCE && search, list);
    fillList();
  };
  return details;
}

function build() {
  const { sliders, population } = state.model,
    from = JSON.stringify([sliders, population]);
  if (from === builtFrom) return refresh();
  builtFrom = from;
  shown.clear();
  const entriesOf = table => table.cells.map(cell => ({ cell, table }));
  const parameters = sliders.filter(table => !table.starting),
    starts = sliders.filter(table => table.starting);
  put(
    byId('sliders'),
    parameters.filter(table => !table.groups.length).map(table => slider(table.cells[0], table)),
    parameters
      .filter(table => table.groups.length)
      .map(table => fold(`${table.name}[${table.groups.join(', ')}]`, entriesOf(table), table.count, table.note)),
    starts.length > 0 &&
      fold(
        'Starting counts',
        starts.flatMap(entriesOf),
        starts.reduce((sum, table) => sum + table.count, 0),
      ),
  );
  refresh();
}

function refresh() {
  for (const update of shown.values()) update();
  byId('reset-all').hidden = state.values.size === 0;
}

export function setUpSliders() {
  on('opened', () => {
    builtFrom = null;
    unfolded.clear();
    shown.clear();
    put(byId('sliders'));
  });
  on('model', build);
  on('values run', refresh);
  byId('reset-all').onclick = () => {
    state.values.clear();
    emit('values');
    run();
  };
}
