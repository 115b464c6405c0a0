// The fit button: estimates the chosen parameters, moves their sliders, and shows the intervals and any warnings.
import { Lane } from './api.js';
import { html, put } from './dom.js';
import { number, tidy } from './format.js';
import { problem } from './notices.js';
import { run } from './session.js';
import { emit, on, question, state } from './state.js';

const lane = new Lane('fit', 0);
const result = html('div', { id: 'fit-result', role: 'status' });
const button = html('button', { class: 'primary', id: 'fit', onclick: () => (isFitting ? forgetFit() : fit()) }, 'Fit');

// What the user has ticked or cleared. The rest are estimated if the model gives them a range.
const ticks = new Map();
let isFitting = false,
  textOfResult = null;

on('opened', () => ticks.clear());

const candidates = () => state.model.sliders.filter(table => !table.starting && table.count <= 12).flatMap(table => table.cells);
const isTicked = cell => ticks.get(cell.name) ?? cell.low != null;

function setBusy(busy) {
  isFitting = busy;
  put(button, busy ? 'Stop fitting' : 'Fit');
}

export function forgetFit() {
  lane.stop();
  setBusy(false);
  put(result);
}

function showEstimates({ estimates, loglik, warnings }) {
  const interval = ({ lower, upper }) => `${lower == null ? 'no limit' : number(lower)} to ${upper == null ? 'no limit' : number(upper)}`;
  put(
    result,
    html(
      'table',
      { class: 'estimates' },
      html(
        'thead',
        null,
        html(
          'tr',
          null,
          ['', 'Estimate', '95% interval'].map(title => html('th', null, title)),
        ),
      ),
      html(
        'tbody',
        null,
        estimates.map(each =>
          html(
            'tr',
            null,
            html('th', null, each.name),
            html('td', null, html('b', null, number(each.value, 4))),
            html('td', null, interval(each)),
          ),
        ),
      ),
    ),
    html(
      'p',
      { class: 'soft' },
      `By the equations. Log-likelihood ${number(loglik, 4).replace('-', '−')}.`,
      warnings.length > 0 && html('b', null, ` The fit has ${warnings.length === 1 ? 'a warning' : `${warnings.length} warnings`}.`),
    ),
    warnings.map(warning => problem(warning)),
  );
}

function fit() {
  const estimate = candidates()
    .filter(isTicked)
    .map(cell => cell.name);
  if (estimate.length === 0) return put(result, problem({ message: 'Nothing is chosen.', suggestion: 'Tick the parameters to estimate.' }));
  setBusy(true);
  textOfResult = state.soundText + state.scenario;
  put(result, html('p', { class: 'soft' }, 'Fitting…'));
  lane.ask({ ...question(), estimate }, answer => {
    if (answer.progress != null) return put(result, html('p', { class: 'soft' }, `Fitting… ${Math.floor(100 * answer.progress)}%`));
    setBusy(false);
    if (answer.errors)
      return put(
        result,
        answer.errors.map(error => problem(error)),
      );
    showEstimates(answer);
    for (const { name, value } of answer.estimates.filter(each => each.value != null)) state.values.set(name, tidy(value, 6));
    emit('values');
    run();
  });
}

export function fitControls() {
  if (textOfResult !== state.soundText + state.scenario) forgetFit();
  const tick = cell =>
    html(
      'label',
      null,
      html('input', {
        type: 'checkbox',
        checked: isTicked(cell),
        'aria-label': `Estimate ${cell.name}`,
        onchange: ({ target }) => ticks.set(cell.name, target.checked),
      }),
      cell.name,
    );
  return [html('fieldset', { class: 'choices' }, html('legend', { class: 'soft' }, 'Estimate'), candidates().map(tick)), button, result];
}
