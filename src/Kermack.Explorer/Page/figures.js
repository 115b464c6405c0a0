// The six figures under the chart. The peak is the run's, and the others are those of `kermack analyse`.
import { byId, html, put } from './dom.js';
import { dateOf, moment, number, percent } from './format.js';
import { highest } from './marks.js';
import { hasPeak } from './pictures.js';
import { amount } from './plotting.js';
import { chief, on, state } from './state.js';

const THEORY = {
  r0: { title: 'R0', spell: number, detail: () => 'cases from one case' },
  doubling_time: {
    title: 'Doubling time',
    spell: time => [number(time), html('small', null, `${state.model.unit}s`)],
    detail: () => 'early on',
  },
  peak: null,
  final_size: {
    title: 'Final size',
    spell: percent,
    detail: () => (state.figures.has_timeline ? 'with no interventions' : 'are ever infected'),
  },
  herd_immunity: { title: 'Herd threshold', spell: percent, detail: () => 'must be immune' },
  outbreak_probability: { title: 'Chance of outbreak', spell: percent, detail: () => 'from the first cases' },
};

function tile(key, title, value, detail, more) {
  const [name, figure, small] = byId(`figure-${key}`).children;
  put(name, title);
  put(figure, value);
  put(small, detail).parentElement.title = more ?? detail ?? '';
}

function showTheory() {
  const { figures } = state;
  for (const [key, { title, spell, detail }] of Object.entries(THEORY).filter(([, each]) => each)) {
    if (figures?.[key] == null)
      tile(key, title, '–', figures ? (figures.reason ?? figures.reasons[key]) : state.run ? 'working…' : '\u00a0');
    else if (state.run?.engine === 'network') tile(key, title, spell(figures[key]), 'without the network');
    else if (state.run?.asked.group)
      tile(key, title, spell(figures[key]), `all groups${key === 'final_size' && figures.has_timeline ? ', no interventions' : ''}`);
    else tile(key, title, spell(figures[key]), detail(), key === 'r0' ? figures.r0_formula : null);
  }
  put(byId('notes'), figures?.notes.length > 0 && [html('b', null, 'About the figures from theory. '), figures.notes.join(' ')]);
}

function showPeak() {
  if (!state.run) return tile('peak', 'Peak', '–', '\u00a0');
  const { run, model, pinned } = state,
    curve = chief(),
    name = run.asked.group ? `${curve.name}[${run.asked.group}]` : curve.name;

  // The master equation follows no paths, so it has no peaks of its own.
  const peakOf = each => each.peak ?? highest([each.middle]);
  const time = curve.peak_time ?? curve.times[curve.middle.indexOf(peakOf(curve))];
  const when =
    time === 0
      ? 'at the start'
      : curve.peak != null && !curve.quantiles && !hasPeak(curve)
        ? 'by the end'
        : curve.quantiles && curve.peak != null
          ? `around ${moment(model, time)}`
          : `${dateOf(model, time) || model.unit === 'day' ? 'on' : 'at'} ${moment(model, time)}`;
  const before = pinned?.run.compartments.find(each => each.name === curve.name);
  const title = curve.peak == null ? `Highest mean of ${name}` : curve.quantiles ? `Mean peak of ${name}` : `Peak of ${name}`;
  tile('peak', title, amount(peakOf(curve)), before ? `${when}; was ${amount(peakOf(before), pinned.run)}` : when);
}

export function setUpFigures() {
  put(
    byId('figures'),
    Object.keys(THEORY).map(key =>
      html(
        'div',
        { id: `figure-${key}`, class: THEORY[key] && 'by-theory' },
        html('dt'),
        html('dd', { class: 'value' }),
        html('dd', { class: 'detail' }),
      ),
    ),
  );
  on('opened figures run', showTheory);
  on('opened run view', showPeak);
}
