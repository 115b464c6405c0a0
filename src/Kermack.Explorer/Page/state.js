// All that the page knows, and the events by which its parts hear of a change.

/** What is forgotten when another model is opened. */
export const fresh = () => ({
  example: null, // the built-in example that the text began as, or null for the opened file
  text: '', // as in the editor
  soundText: null, // the last text without errors, which the charts are of
  model: null, // its description
  scenario: null,
  values: new Map(), // the sliders that have been moved
  engine: 'ode',
  runs: 1000,
  seed: 1,
  dt: null,
  until: null,
  network: 'random:10',
  group: null,
  view: 'time',
  percent: false,
  log: false,
  hidden: null, // the compartments that are left off the chart
  phase: null, // the compartments across and up
  column: null, // of the data
  counted: null, // what that column counts, while the model observes nothing

  run: null,
  figures: null,
  reproduction: null,
  pinned: null,
});

export const state = { start: null, data: null, ...fresh() };

const listeners = {};

export function on(events, listener) {
  for (const event of events.split(' ')) (listeners[event] ??= []).push(listener);
}

export function emit(event, detail) {
  for (const listener of listeners[event] ?? []) listener(detail);
}

/** What the theory of a question depends on. */
export const theoryKey = ({ text, scenario, values, until }) => JSON.stringify([text, scenario, values, until]);

/** What the server needs to know to give what is on screen. */
export function question() {
  const { example, scenario, engine, runs, seed, dt, network, group, column, model } = state;

  // A model that is only ever fitted needs no end of its own.
  const until = state.until ?? (model?.until == null ? model?.data?.times?.at(-1) : null);
  const values = Object.fromEntries(state.values);
  return { text: state.soundText, example, scenario, values, engine, runs, seed, dt, until, network, group, column, data: state.data?.key };
}

export const compartmentNamed = name => state.model.compartments.find(compartment => compartment.name === name);

/** The compartment that the peak and the sample paths are of: an infected one that is on the chart, if there is one. */
export function chief() {
  const rank = name => 1000 * Boolean(state.hidden?.has(name)) + 100 * !compartmentNamed(name).infected + compartmentNamed(name).ink;
  return state.run.compartments.reduce((best, curve) => (rank(curve.name) < rank(best.name) ? curve : best));
}
