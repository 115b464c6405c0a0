// The controls around the main chart: its view, group, unit and scale, the pin and the legend.
import { byId, html, inkOf, offer, put, swatch } from './dom.js';
import { interval, number } from './format.js';
import { run } from './session.js';
import { chief, compartmentNamed, emit, on, state, theoryKey } from './state.js';

let legendOf = null;

function change(choices) {
  Object.assign(state, choices);
  emit('view');
}

function press(id, value) {
  for (const button of byId(id).children) button.ariaPressed = button.value === value;
}

/** The compartments across and up: those that were chosen, or else the susceptible and the infected. */
export function phaseAxes() {
  const names = state.run.compartments.map(curve => curve.name),
    up = chief().name;
  return state.phase?.every(name => names.includes(name)) ? state.phase : [names.find(name => name !== up) ?? up, up];
}

function compartmentKeys() {
  return state.run.compartments.map(({ name }) =>
    html(
      'button',
      {
        'aria-pressed': String(!state.hidden.has(name)),
        title: `Show or hide ${name}`,
        onclick: ({ currentTarget }) => {
          if (!state.hidden.delete(name)) state.hidden.add(name);
          currentTarget.ariaPressed = !state.hidden.has(name);
          emit('view');
        },
      },
      swatch(inkOf(compartmentNamed(name).ink)),
      name,
    ),
  );
}

function phaseKeys() {
  const choices = state.run.compartments.map(({ name }) => [name]);
  const selects = phaseAxes().map(name =>
    offer(html('select', { onchange: () => change({ phase: selects.map(each => each.value) }) }), choices, name),
  );
  return [html('label', null, 'Across', selects[0]), html('label', null, 'Up', selects[1])];
}

function dataKeys() {
  const {
    run,
    model: { data },
    counted,
  } = state;
  if (run.expected?.length > 1) {
    const note =
      run.expected.length < data.series.length &&
      !run.asked.group &&
      html('small', null, `of ${data.series.length}; choose a group for another`);
    return [run.expected.map(({ name }, i) => html('span', null, swatch(inkOf(i + 1)), name)), note];
  }
  const curve = data.observed ? 'Model' : counted ? `${counted} in the model` : `New cases per ${interval(run, state.model)} in the model`;
  return [html('span', null, swatch('--text', 'dot'), state.data.name), html('span', null, swatch('--ink1'), curve)];
}

// Making the legend again would take the keyboard's focus from it.
function showLegend() {
  const key =
    state.run &&
    JSON.stringify([
      state.view,
      state.data?.name,
      state.counted,
      state.model.data?.observed,
      state.run.every,
      state.run.expected?.map(({ name }) => name),
      state.run.compartments.map(({ name }) => compartmentNamed(name)),
    ]);
  if (key !== legendOf) put(byId('legend'), key && { time: compartmentKeys, phase: phaseKeys, data: dataKeys }[state.view]());
  legendOf = key;
}

/** Says what was different when the curves were pinned. */
function pinnedLabel() {
  const [then, now] = [state.pinned.run.asked, state.run.asked],
    cells = state.pinned.model.sliders.flatMap(table => table.cells);
  const names = Object.keys({ ...then.values, ...now.values }).filter(name => then.values[name] !== now.values[name]);
  const differences = [
    then.text !== now.text && 'an earlier text',
    then.scenario !== now.scenario && then.scenario,
    then.engine !== now.engine && then.engine,
    ...names
      .map(name => cells.find(cell => cell.name === name))
      .filter(Boolean)
      .map(({ name, value, unit }) => `${name} = ${number(then.values[name] ?? value, 4)}${unit === '%' ? '%' : unit ? ` ${unit}` : ''}`),
  ].filter(Boolean);
  return differences.length
    ? `Pinned: ${differences.slice(0, 3).join(', ')}${differences.length > 3 ? ', …' : ''}`
    : 'Pinned. Now change something.';
}

// The reproduction number comes after the curves, so it may still be on its way.
function pin() {
  const { run, model, reproduction } = state;
  return { run, model, reproduction: reproduction?.key === theoryKey(run.asked) ? reproduction : null };
}

function show() {
  const hasData = Boolean(state.data && state.model?.data?.series);
  if (state.view === 'data' && !hasData) state.view = 'time';
  byId('views').lastElementChild.hidden = !hasData;
  press('views', state.view);
  press('percent', state.percent ? 'yes' : '');
  press('log', state.log ? 'yes' : '');
  put(byId('pin'), state.pinned ? 'Unpin' : 'Pin').ariaPressed = Boolean(state.pinned);
  put(byId('pinned'), state.pinned && state.run && [swatch('--soft', 'dashed'), pinnedLabel()]);
  showLegend();
}

export function setUpToolbar() {
  const whenPressed = (id, act) => (byId(id).onclick = ({ target }) => target.matches('button') && act(target.value));
  whenPressed('views', view => change({ view }));
  whenPressed('log', log => change({ log: Boolean(log) }));
  whenPressed('percent', percent => change({ percent: Boolean(percent) }));
  byId('pin').onclick = () => change({ pinned: state.pinned || !state.run ? null : pin() });
  byId('group').onchange = ({ target }) => {
    Object.assign(state, { group: target.value || null, pinned: null });
    run();
  };
  on('opened model', () => {
    const groups = state.model?.groups ?? [];
    offer(byId('group'), [['', 'All groups'], ...groups.map(group => [group])], state.group ?? '').hidden = groups.length === 0;
  });
  on('opened model run view', show);
}
