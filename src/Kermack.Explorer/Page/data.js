// Case data: takes a dropped file, says how it was read, and offers to fit the model to it.
import { ask } from './api.js';
import { byId, html, offer, put } from './dom.js';
import { setText } from './editor.js';
import { fitControls, forgetFit } from './fit.js';
import { problem, toast, toastErrors } from './notices.js';
import { describe } from './session.js';
import { emit, on, state } from './state.js';

const MOST_BYTES = 32 << 20;

// The data that the chart has already been turned to.
let greeted = null;

async function take(file) {
  if (!document.body.classList.contains('exploring')) return toast('Choose a model first, then drop the data on it.');
  if (file.size > MOST_BYTES) return toast("The page takes files of at most 32 MB. Open a larger one with 'kermack explore --data'.", 10);
  const answer = await ask(`data?name=${encodeURIComponent(file.name)}`, { body: file });
  if (answer.errors) toastErrors(answer.errors);
  else use({ data: answer.data, column: null, counted: null });
}

function use(choices) {
  Object.assign(state, choices);
  forgetFit();
  describe();
}

/** A name that the model does not use. */
function freshName(stem) {
  let name = stem;
  for (let i = 2; state.model.names.includes(name); i++) name = `${stem}${i}`;
  return name;
}

// Real counts scatter more than a Poisson allows, which would make the intervals too narrow.
function observeLines() {
  const { data, infections } = state.model,
    [{ name: column, values }] = data.series;
  const name = /^[\p{L}_][\p{L}\p{N}_]*$/u.test(column) ? column : 'observed';
  const mean = state.counted ?? infections.map(flow => `new(${flow})`).join(' + ');
  if (values.every(value => value == null || (Number.isInteger(value) && value >= 0))) {
    const spread = freshName('dispersion');
    return `param ${spread} = 0.1 in 0 .. 5   # how much the data scatter; 0 is Poisson counts\nobserve ${name} ~ negbin(${mean}, 1 / ${spread})\n`;
  }
  const sd = freshName('scatter'),
    most = Number(values.reduce((top, value) => Math.max(top, Math.abs(value)), 0).toPrecision(2));
  return `param ${sd} = ${(most / 10).toPrecision(2)} in 0 .. ${most}   # how far the data lie from the curve\nobserve ${name} ~ normal(${mean}, ${sd})\n`;
}

function columnChoice({ columns, series }) {
  const chosen = state.column ?? (columns.includes(series?.[0].name) ? series[0].name : '');
  const choices = [...(chosen ? [] : [['', series ? 'As found' : 'Choose one']]), ...columns.map(name => [name])];
  return html(
    'label',
    { class: 'field' },
    'Column',
    offer(html('select', { id: 'column', onchange: ({ target }) => use({ column: target.value || null }) }), choices, chosen),
  );
}

function countedChoice() {
  const { compartments, infections } = state.model;
  const choices = [...(infections.length ? [['', 'New cases']] : []), ...compartments.map(({ name }) => [name, `People in ${name}`])];
  if (!choices.some(([name]) => name === (state.counted ?? ''))) state.counted = choices[0][0] || null;
  const onchange = ({ target }) => {
    state.counted = target.value || null;
    emit('view');
  };
  return html('label', { class: 'field' }, 'It counts', offer(html('select', { id: 'counted', onchange }), choices, state.counted ?? ''));
}

function addLine() {
  state.column ??= state.model.data.series[0].name;
  setText(`${state.text.trimEnd()}\n\n${observeLines()}`);
  toast("An 'observe' line is now at the end of the model's text.");
}

function show() {
  const data = state.data && state.model?.data;
  byId('data').hidden = !data;
  if (!data) return;
  const isUnlinked = data.series && data.observed === 0;
  put(
    byId('data-body'),
    html('p', null, state.data.name, data.description && [html('br'), html('small', null, data.description)]),
    (data.errors ?? data.warnings).map(each => problem(each)),
    data.observed <= 1 &&
      data.columns.length > 0 &&
      (isUnlinked || data.errors || data.columns.length > 1) &&
      html('div', { class: 'fields' }, columnChoice(data), isUnlinked && countedChoice()),
    isUnlinked && html('button', { class: 'primary', id: 'observe', onclick: addLine }, 'Link the model to these data'),
    data.series && !isUnlinked && fitControls(),
  );
  if (greeted === state.data) return;
  greeted = state.data;
  if (data.series) state.view = 'data';
  byId('show-controls').click();
  if (matchMedia('(min-width: 861px)').matches) byId('controls').scrollTop = byId('data').offsetTop - byId('controls').clientHeight / 2;
}

function setUpDrop() {
  const hasFiles = event => event.dataTransfer.types.includes('Files');
  addEventListener('dragover', event => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId('drop').hidden = false;
  });
  addEventListener('dragleave', event => (byId('drop').hidden ||= !event.relatedTarget));
  addEventListener('drop', event => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId('drop').hidden = true;
    take(event.dataTransfer.files[0]);
  });
}

export function setUpData() {
  setUpDrop();
  byId('add-data').onclick = () => byId('data-file').click();
  byId('data-file').onchange = async ({ target }) => {
    if (target.files.length) await take(target.files[0]);
    target.value = '';
  };
  byId('remove-data').onclick = () => use({ data: null, column: null });
  on('opened', () => {
    greeted = null;
    forgetFit();
  });
  on('opened model', show);
}
