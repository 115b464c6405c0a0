// The opened file: reloads it when it changes on disk, and saves it when asked. Neither loses an edit without asking.
import { ask } from './api.js';
import { byId, put } from './dom.js';
import { setText } from './editor.js';
import { choose, toast, toastErrors } from './notices.js';
import { open } from './session.js';
import { emit, on, state } from './state.js';

const BETWEEN_LOOKS = 600;

// The file as the editor last loaded or saved it, and as it has been seen since if that differs.
let base = null,
  newer = null,
  saves = 0;

const isOfFile = () => state.example === null && base !== null;
const original = () => (isOfFile() ? base.text : (state.start.examples.find(each => each.name === state.example)?.text ?? ''));

export const isEdited = () => state.text !== original();

export async function openFile(choices) {
  const file = await ask('file');
  if (file.errors) toastErrors(file.errors);
  [base, newer] = [file.errors ? { text: '', version: null } : file, null];
  open({ ...choices, text: base.text });
}

function load(file) {
  [base, newer] = [file, null];
  setText(file.text);
}

function showState() {
  const isBehind = isOfFile() && newer !== null;
  put(
    byId('file-state'),
    !isOfFile()
      ? isEdited()
        ? 'Edited. Download the model to keep it.'
        : 'A built-in example. Edit it freely.'
      : isBehind
        ? 'Edited here, and also changed on disk.'
        : isEdited()
          ? 'Edited, and not saved.'
          : 'Saved.',
  );
  byId('save').hidden = !isOfFile();
  byId('save').disabled = !isEdited() && !isBehind;
  put(byId('revert'), isBehind ? 'Load from disk' : 'Discard edits').hidden = !isEdited() && !isBehind;
}

async function look() {
  let wait = BETWEEN_LOOKS;
  if (isOfFile() && !document.hidden) {
    const before = saves,
      file = await ask('file');

    // An editor that saves by replacing the file leaves a moment with none, so an error is not news.
    if (file.offline) wait = 10_000;
    else if (!file.errors && before === saves && saves % 2 === 0 && isOfFile() && file.version !== (newer ?? base).version) notice(file);
  }
  setTimeout(look, wait);
}

function notice(file) {
  if (isEdited() && file.text !== state.text) {
    newer = file.version === base.version ? null : file;
    if (newer) toast('The file has changed on disk. Your edits here are kept.');
    showState();
  } else {
    load(file);
    toast('Reloaded from disk.', 2);
  }
}

async function write(text, version) {
  const answer = await ask('file', { method: 'PUT', question: { text, version } });
  if (answer.errors) return toastErrors(answer.errors);
  if (answer.saved) {
    [base, newer] = [{ text, version: answer.version }, null];
    return emit('saved');
  }
  const overwrite = 'Overwrite it';
  const choice = await choose('The file has changed on disk', 'Saving would replace those changes with the text on this page.', [
    'Cancel',
    overwrite,
  ]);
  if (choice === overwrite) await write(text, answer.version);
}

// The count is odd during a save, when a look at the file could see either side of it.
async function save() {
  if (!isOfFile() || saves % 2 === 1) return;
  saves++;
  await write(state.text, base.version);
  saves++;
}

export function setUpFile() {
  on('opened edited saved', showState);
  byId('save').onclick = save;
  byId('revert').onclick = async () => {
    if ((await choose('Discard your edits?', 'They cannot be brought back.', ['Cancel', 'Discard'])) !== 'Discard') return;
    if (isOfFile()) load(newer ?? base);
    else setText(original());
  };
  addEventListener('keydown', event => {
    if (event.key !== 's' || !(event.ctrlKey || event.metaKey) || !isOfFile()) return;
    event.preventDefault();
    save();
  });
  addEventListener('beforeunload', event => isEdited() && event.preventDefault());
  look();
}
