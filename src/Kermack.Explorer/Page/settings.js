// The scenario, and the engine with its settings.
import { byId, offer, put } from './dom.js';
import { tidy } from './format.js';
import { describe, run } from './session.js';
import { on, state } from './state.js';

const ENGINES = {
  ode: 'Equations (ode)',
  euler: 'Equations, in fixed steps (euler)',
  exact: 'Chance, event by event (exact)',
  binomial: 'Chance, in steps (binomial)',
  bernoulli: 'Chance, classroom rule (bernoulli)',
  master: 'Chance, with no sampling (master)',
  network: 'Chance, on a network (network)',
};
const BOXES = ['runs', 'seed', 'until', 'dt', 'network'];

function show() {
  const { model } = state,
    { stochastic, stepwise } = state.start.engines.find(engine => engine.name === state.engine);
  const applies = { runs: stochastic, seed: stochastic, until: true, dt: stepwise, network: state.engine === 'network' };
  byId('engine').value = state.engine;
  for (const name of BOXES) {
    byId(name).parentElement.hidden = !applies[name];
    byId(name).value = state[name] ?? '';
  }
  byId('new-seed').hidden = !stochastic;
  byId('scenario-field').hidden = !model?.scenarios.length;
  if (!model) return;
  offer(
    byId('scenario'),
    ['baseline', ...model.scenarios].map(name => [name]),
    state.scenario,
  );
  put(byId('until-label'), `Until ${model.unit}`);
  put(byId('dt-label'), `Step, in ${model.unit}s`);
  byId('until').placeholder = model.until == null ? '' : tidy(model.until, 7);
}

function change(choices) {
  Object.assign(state, choices);
  show();
  run();
}

export function setUpSettings() {
  offer(
    byId('engine'),
    state.start.engines.map(({ name }) => [name, ENGINES[name]]),
    state.engine,
  );
  byId('engine').onchange = ({ target }) => change({ engine: target.value });
  byId('new-seed').onclick = () => change({ seed: 1 + Math.floor(Math.random() * 999_999) });
  for (const name of BOXES) {
    byId(name).onchange = ({ target }) =>
      target.reportValidity() &&
      change({ [name]: target.value === '' ? null : target.type === 'number' ? target.valueAsNumber : target.value.trim() });
  }
  byId('scenario').onchange = ({ target }) => {
    state.scenario = target.value;
    describe();
  };
  on('opened model', show);
  on('run', () => (byId('dt').placeholder = state.run.dt ?? ''));
}
