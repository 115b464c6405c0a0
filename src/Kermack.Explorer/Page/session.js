// Keeps the results in step with the text and the controls: text, then description, then curves, then theory.
import { Lane } from './api.js';
import { highest } from './marks.js';
import { emit, fresh, question, state, theoryKey } from './state.js';

const lanes = { model: new Lane('model'), run: new Lane('run'), theory: new Lane('theory', 400) };
let theoryOf = null,
  theoryTimer = 0;

// A description depends on these as well as on the text.
const context = () => JSON.stringify([state.scenario, state.data?.key, state.column]);
let describedFor = null;

export function open(choices) {
  for (const lane of Object.values(lanes)) lane.stop();
  clearTimeout(theoryTimer);
  theoryOf = null;
  Object.assign(state, fresh(), choices);
  emit('opened');
  describe();
}

/** Checks the text in the editor. If it has errors, the last sound one stays in force. */
export function describe() {
  const check = text =>
    lanes.model.ask({ ...question(), text, values: {} }, answer => {
      if (lanes.model.isBehind) return;
      if (text === state.text) emit('checked', answer);
      if (!answer.errors) adopt(answer, text);
      else if (state.model && text !== state.soundText && describedFor !== context()) check(state.soundText);
    });
  check(state.text);
}

function adopt(model, text) {
  const cellsOf = described => new Map(described.sliders.flatMap(table => table.cells).map(cell => [cell.name, cell]));
  const [before, now] = [cellsOf(state.model ?? model), cellsOf(model)];

  // A value that the text or a scenario has just changed wins over its slider.
  for (const name of state.values.keys()) {
    const [old, cell] = [before.get(name), now.get(name)];
    if (old && (old.value !== cell?.value || old.unit !== cell.unit)) state.values.delete(name);
  }
  if (!model.groups.includes(state.group)) state.group = null;
  Object.assign(state, { model, soundText: text, scenario: model.scenario });
  if (state.run?.compartments.some(curve => !model.compartments.some(each => each.name === curve.name))) state.run = null;
  describedFor = context();
  theoryOf = null;
  lanes.run.stop();
  lanes.theory.stop();
  emit('model');
  run();
}

export function run() {
  if (!state.model) return;
  if (lanes.theory.isSlow) {
    lanes.theory.stop();
    theoryOf = null;
  }
  emit('running');
  lanes.run.ask(question(), (answer, asked) => {
    if (answer.progress != null) return emit('progress', answer.progress);
    if (answer.errors) {
      emit('failed', answer.errors);
    } else {
      state.run = { ...answer, asked, isLatest: !lanes.run.isBehind };
      state.hidden ??= new Set(dwarfing(state.model.compartments, answer.compartments));
      emit('run');
    }

    // Many runs need every core, so theory then waits for the slider to rest.
    clearTimeout(theoryTimer);
    theoryTimer = setTimeout(askTheory, answer.runs > 1 ? 120 : 0, asked);
  });
}

export function stop() {
  lanes.run.stop();
  emit('stopped');
}

/** The uninfected compartments beside which the epidemic would be a flat line. They start off the chart. */
export function dwarfing(compartments, curves) {
  const isInfected = curve => compartments.find(each => each.name === curve.name).infected;
  const infected = highest(curves.filter(isInfected).map(curve => curve.middle));
  const tallerBy = factor =>
    curves.filter(curve => !isInfected(curve) && highest([curve.middle]) > factor * infected).map(curve => curve.name);
  return infected > 0 && tallerBy(40).length > 0 ? tallerBy(8) : [];
}

function askTheory(asked) {
  const key = theoryKey(asked);
  if (key === theoryOf || asked.text !== state.soundText) return;
  theoryOf = key;
  emit('theorising');
  lanes.theory.ask(asked, answer => {
    if (answer.errors) {
      const reason = answer.errors[0].message;
      answer = { figures: { reason, reasons: {}, notes: [] }, reproduction: { times: [], values: [], reason } };
    }
    if (answer.equations) emit('equations', answer.equations);
    if (answer.figures) {
      state.figures = answer.figures;
      emit('figures');
    }
    if (answer.reproduction) {
      state.reproduction = { ...answer.reproduction, key };
      if (state.pinned && theoryKey(state.pinned.run.asked) === key) state.pinned.reproduction = state.reproduction;
      emit('reproduction');
    }
  });
}
