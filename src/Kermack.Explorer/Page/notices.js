// Tells the user things: errors, warnings, progress, passing messages and questions.
import { byId, html, put } from './dom.js';
import { on, state } from './state.js';
import { stop } from './session.js';

export function problem({ code, message, suggestion, line }, { place = line ? `Line ${line}` : null, tag = 'p', onclick } = {}) {
  const isWarning = code?.startsWith('K9');
  return html(
    tag,
    { class: isWarning ? 'problem warning' : 'problem', title: code && `kermack explain ${code}`, onclick },
    html('b', null, place ? `${place}: ` : '', message),
    ' ',
    suggestion,
  );
}

let toastTimer = 0;

export function toast(message, seconds = 5) {
  put(byId('toast'), message);
  clearTimeout(toastTimer);
  if (seconds) toastTimer = setTimeout(() => put(byId('toast')), 1000 * seconds);
}

export const toastErrors = ([{ message, suggestion }]) => toast(`${message} ${suggestion}`, 10);

/** Resolves to the label that was chosen, or to null. The first label is the safe one. */
export function choose(title, text, labels) {
  const dialog = byId('ask');
  put(dialog.children[0], title);
  put(dialog.children[1], text);
  put(
    dialog.children[2],
    labels.map(label => html('button', { onclick: () => dialog.close(label) }, label)),
  );
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise(resolve => dialog.addEventListener('close', () => resolve(dialog.returnValue || null), { once: true }));
}

/** Sets a class on an element only once the reason for it has lasted a moment, so that a quick answer neither flickers nor pays for it. */
function fading(element, name) {
  let timer = 0;
  return {
    soon: () => (timer ||= setTimeout(() => element.classList.add(name), 350)),
    set(isFaded) {
      clearTimeout(timer);
      timer = 0;
      element.classList.toggle(name, isFaded);
    },
  };
}

export function watchRuns() {
  const [page, progress] = [byId('explorer'), byId('progress')];
  const [curves, theory] = [fading(page, 'stale'), fading(page, 'theory-stale')];
  let slow = 0;
  const showWork = busy => (progress.hidden = byId('stop').hidden = !busy);
  const settle = (errors, isStale) => {
    clearTimeout(slow);
    slow = 0;
    showWork(false);
    page.ariaBusy = false;
    curves.set(isStale);
    const isOfText = error => error.file === `${state.model.name}.epi`;
    put(
      byId('failure'),
      errors.slice(0, 3).map(error => problem(error, isOfText(error) ? {} : { place: error.line && error.file })),
    );
  };
  byId('stop').onclick = stop;
  on('opened', () => {
    settle([], false);
    put(byId('warnings'));
  });
  on('running', () => {
    page.ariaBusy = true;
    curves.soon();
    progress.value = 0;
    slow ||= setTimeout(showWork, 400, true);
  });
  on('progress', share => (progress.value = share));
  on('run', () => {
    curves.set(false);
    if (state.run.complete && state.run.isLatest) settle([], false);
    put(
      byId('warnings'),
      state.run.warnings.map(warning => problem(warning)),
    );
  });
  on('failed', errors => settle(errors, true));
  on('stopped', () =>
    settle(
      [{ code: 'K9', message: 'Stopped.', suggestion: 'Move a slider or change a setting to run again.' }],
      page.classList.contains('stale'),
    ),
  );
  on('theorising', theory.soon);
  on('reproduction', () => theory.set(false));
}
