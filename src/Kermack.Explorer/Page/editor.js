// The model's text, highlighted, with its errors at their lines.
import { byId, html, put } from './dom.js';
import { highlight } from './highlight.js';
import { problem } from './notices.js';
import { describe } from './session.js';
import { emit, on, state } from './state.js';

const TYPING_PAUSE = 150;
const [area, painted] = [byId('text'), byId('painted')];
let problems = [],
  paintedKeys = [],
  timer = 0;

const isOfText = ({ file, line }) =>
  line &&
  file ===
    `${
      state.example ??
      state.start.file
        .split(/[\\/]/)
        .at(-1)
        .replace(/\.[^.]*$/, '')
    }.epi`;

// Only the lines between the first and the last that differ are made again.
function paint() {
  const marked = new Map(
    problems
      .filter(isOfText)
      .toReversed()
      .map(each => [each.line, each]),
  );
  const told = problems.find(each => isOfText(each) && !each.code.startsWith('K9'));
  const lines = state.text.split('\n');
  const keys = lines.map((line, i) =>
    marked.has(i + 1) ? `${line}\n${marked.get(i + 1) === told}${JSON.stringify(marked.get(i + 1))}` : line,
  );
  let first = 0,
    same = 0;
  const most = Math.min(keys.length, paintedKeys.length);
  while (first < most && keys[first] === paintedKeys[first]) first++;
  while (first + same < most && keys.at(-1 - same) === paintedKeys.at(-1 - same)) same++;
  for (let count = paintedKeys.length - same - first; count > 0; count--) painted.children[first].remove();
  const rows = lines.slice(first, lines.length - same).map((line, i) => {
    const wrong = marked.get(first + i + 1);
    return html(
      'div',
      { class: wrong && (wrong.code.startsWith('K9') ? 'has-warning' : 'has-error') },
      highlight(line, wrong?.column),
      wrong && wrong === told && problem(wrong, { place: null }),
    );
  });
  painted.insertBefore(put(new DocumentFragment(), rows), painted.children[first] ?? null);
  paintedKeys = keys;
  area.scrollTop = 0;
  uncoverCaret();
}

function goTo({ line, column }) {
  const at = state.text.split('\n', line - 1).reduce((sum, each) => sum + each.length + 1, 0) + (column ?? 1) - 1;
  area.focus({ preventScroll: true });
  area.setSelectionRange(at, at);
  painted.children[line - 1]?.scrollIntoView({ block: 'center' });
}

function showProblems({ errors, warnings }) {
  problems = errors ?? warnings;
  put(
    byId('problems'),
    problems
      .slice(0, 50)
      .map(each =>
        isOfText(each)
          ? problem(each, { tag: 'button', onclick: () => goTo(each) })
          : problem(each, { place: each.line && `${each.file}, line ${each.line}` }),
      ),
  );
  put(byId('error-count'), errors?.length).hidden = !errors;
  const standing = state.model ? 'These are the results of the last one that had none.' : 'The charts will appear once it has none.';
  put(byId('behind'), html('b', null, 'The text has errors. '), standing).hidden = !errors;
  paint();
  if (errors && !state.model) showPane(true);
}

function showPane(isText) {
  byId('source').hidden = !isText;
  byId('controls').hidden = isText;
  byId('show-text').ariaPressed = isText;
  byId('show-controls').ariaPressed = !isText;
  byId('explorer').classList.toggle('editing', isText);
}

/** Puts another text in the editor, and checks it. */
export function setText(text) {
  area.value = text;
  edited(0);
}

function edited(pause) {
  const before = state.text.split('\n').length;
  state.text = area.value;

  // Until the next check, marks would sit on the wrong lines.
  if (state.text.split('\n').length !== before) problems = [];
  paint();
  emit('edited');
  clearTimeout(timer);
  timer = setTimeout(describe, pause);
}

// The message under a line covers the next few, so it stands aside while the caret is there.
function uncoverCaret() {
  const message = painted.querySelector('.problem');
  if (!message) return;
  const caret = painted.children[area.value.slice(0, area.selectionEnd).split('\n').length - 1],
    row = message.parentElement;
  const gap = caret.offsetTop - row.offsetTop - row.offsetHeight;
  message.style.visibility = caret !== row && gap >= -1 && gap < message.offsetHeight ? 'hidden' : '';
}

export function setUpEditor() {
  document.addEventListener('selectionchange', uncoverCaret);
  area.oninput = () => edited(TYPING_PAUSE);
  byId('show-text').onclick = () => showPane(true);
  byId('show-controls').onclick = () => showPane(false);
  on('checked', showProblems);
  on('opened', () => {
    clearTimeout(timer);
    area.value = state.text;
    showProblems({ warnings: [] });
    showPane(false);
  });
}
