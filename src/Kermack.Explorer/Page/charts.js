// Decides which charts are on the page, and keeps them drawn.
import { Chart } from './chart.js';
import { byId, html, put } from './dom.js';
import { interval, number, plural } from './format.js';
import * as pictures from './pictures.js';
import { amount } from './plotting.js';
import { chief, on, state } from './state.js';

const MOST_OTHERS = 9;

export const mainChart = new Chart(byId('main-chart'));
const panels = new Map();

// Each chart's last axis, which it keeps if it can.
const axes = new Map();

function draw(chart, key, picture) {
  const drawn = picture(axes.get(key));
  axes.set(key, drawn.y);
  chart.show(drawn);
}

function panelOf(key) {
  if (!panels.has(key)) {
    const [title, note, frame] = [html('h2'), html('small'), html('div', { class: 'chart' })];
    const card = html(
      'section',
      { class: key === 'reproduction' ? 'card by-theory' : 'card', 'data-panel': key },
      html('div', { class: 'heading' }, title, note),
      frame,
    );
    panels.set(key, { card, title, note, chart: new Chart(frame) });
  }
  return panels.get(key);
}

function wanted() {
  const { run, model, reproduction } = state,
    isMean = run.engine === 'master' || run.runs > 1;
  const whose = [run.asked.group && 'all groups', run.engine !== 'ode' && 'by the equations'].filter(Boolean).join(', ');
  return [
    run.cases && {
      key: 'cases',
      title: `New cases per ${interval(run, model)}`,
      picture: pictures.newCases,
      note: `${isMean ? 'mean ' : ''}${amount(run.total_cases)} in all`,
    },
    model.infections.length > 0 && {
      key: 'reproduction',
      title: 'Reproduction number',
      picture: pictures.reproduction,
      note: reproduction?.reason ?? (whose || 'cases grow while it is above 1'),
    },
    run.final_sizes && { key: 'sizes', title: 'Final sizes', note: 'share of runs', picture: pictures.finalSizes },
    ...run.others.slice(0, MOST_OTHERS).map((curve, i) => ({
      key: `other ${curve.name}`,
      title: curve.name,
      picture: before => pictures.other(curve, before),
      note: i === MOST_OTHERS - 1 && run.others.length > MOST_OTHERS ? `The table has ${run.others.length - MOST_OTHERS} more.` : '',
    })),
  ].filter(Boolean);
}

function drawPanels(only) {
  const list = state.run ? wanted() : [],
    cards = list.map(({ key }) => panelOf(key).card),
    holder = byId('panels');
  if (cards.length !== holder.children.length || cards.some((card, i) => card !== holder.children[i])) put(holder, cards);
  for (const [key, { chart }] of panels) {
    if (list.some(each => each.key === key)) continue;
    chart.clear();
    panels.delete(key);
  }
  for (const { key, title, note, picture } of list.filter(each => !only || each.key === only)) {
    const panel = panelOf(key);
    put(panel.title, title);
    put(panel.note, note);
    draw(panel.chart, key, picture);
  }
}

function method() {
  const { run, model, view } = state,
    step = run.dt ? ` in steps of ${plural(run.dt, model.unit)}` : '';
  const bands =
    view === 'time' && !state.hidden.has(chief().name)
      ? `Bands hold 50% of runs, and for ${chief().name} also 95%.`
      : `Bands hold 50% and 95% of runs${view === 'data' ? ', without the noise of observing' : ''}.`;
  if (run.engine === 'master') return `Means by the master equation. ${view === 'phase' ? '' : bands}`;
  if (run.engine === 'ode' || run.engine === 'euler') return run.dt ? `The equations${step}.` : 'The solution of the equations.';
  if (run.runs === 1 && run.complete) return `One run${step}.`;
  const count = `${number(run.runs)}${run.complete ? '' : ` of ${number(run.asked.runs)}`} runs${step}`;
  return view === 'phase' ? `The first few of ${count}.` : `Medians of ${count}. ${bands} Thin lines are single runs.`;
}

function drawAll() {
  if (state.run) {
    const picture = { time: pictures.compartments, phase: pictures.phasePlane, data: pictures.againstData }[state.view];
    draw(mainChart, `${state.view} ${[...state.hidden]} ${state.phase} ${state.run.asked.group}`, picture);
  } else {
    mainChart.clear();
  }
  put(byId('method'), state.run && method());
  drawPanels();
}

export function setUpCharts() {
  on('opened', () => axes.clear());
  on('opened run view theme', drawAll);
  on('model', () => state.run || drawAll());
  on('reproduction', () => drawPanels('reproduction'));
}
