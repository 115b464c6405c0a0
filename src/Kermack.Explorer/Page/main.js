// Starts the page, and moves between the gallery and a model.
import { ask } from './api.js';
import { setUpCharts } from './charts.js';
import { setUpData } from './data.js';
import { setUpDiagram } from './diagram.js';
import { byId, put } from './dom.js';
import { setUpDownloads } from './downloads.js';
import { setUpEditor } from './editor.js';
import { setUpEquations } from './equations.js';
import { setUpFigures } from './figures.js';
import { isEdited, openFile, setUpFile } from './file.js';
import { headline } from './format.js';
import { showGallery } from './gallery.js';
import { choose, toastErrors, watchRuns } from './notices.js';
import { open } from './session.js';
import { setUpSettings } from './settings.js';
import { setUpSliders } from './sliders.js';
import { emit, on, state } from './state.js';
import { setUpToolbar } from './toolbar.js';

function setUpTheme() {
  const system = matchMedia('(prefers-color-scheme: dark)'),
    root = document.documentElement;
  const use = dark => {
    root.dataset.theme = dark ? 'dark' : 'light';
    emit('theme');
  };
  system.onchange = () => use(system.matches);
  byId('theme').onclick = () => use(root.dataset.theme !== 'dark');
  use(system.matches);
}

// The part after # is "examples", "example/NAME", "file", or empty for what the command line named.
let opened = null;

async function navigate() {
  const { start } = state;
  const home = start.file ? 'file' : start.example ? `example/${start.example}` : 'examples';
  const place = location.hash.slice(1) || home;
  const example = start.examples.find(each => place === `example/${each.name}`);
  const isModel = Boolean(example || (place === 'file' && start.file));
  if (isModel && place !== opened && opened && isEdited()) {
    const leave = 'Discard them';
    if (
      (await choose('The text has edits that are not saved', 'Opening another model discards them.', ['Keep editing', leave])) !== leave
    ) {
      location.hash = opened;
      return;
    }
  }
  byId('gallery').hidden = isModel;
  byId('explorer').hidden = !isModel;
  document.body.classList.toggle('exploring', isModel);
  scrollTo(0, 0);
  if (!isModel) return showGallery();
  if (place === opened) return;
  opened = place;
  const given = {
    ...(place === home && { scenario: start.scenario, values: new Map(Object.entries(start.values)) }),
    data: (place === home || home === 'examples' ? start.data : null) ?? example?.data ?? null,
  };
  if (example) open({ ...given, example: example.name, text: example.text });
  else openFile(given);
}

function showTitle() {
  const name = state.example ?? state.start.file.split(/[\\/]/).at(-1);
  put(byId('name'), name);
  put(byId('about'), headline(state.soundText ?? state.text));
  document.title = `${name} · Kermack`;
}

setUpTheme();
const [start] = await Promise.all([ask('start'), document.fonts.load('1em "Kermack Sans"'), document.fonts.load('600 1em "Kermack Sans"')]);
if (start.errors) {
  toastErrors(start.errors);
} else {
  state.start = start;
  on('opened model', showTitle);
  for (const setUp of [
    watchRuns,
    setUpEditor,
    setUpFile,
    setUpSliders,
    setUpSettings,
    setUpData,
    setUpToolbar,
    setUpCharts,
    setUpFigures,
    setUpDiagram,
    setUpEquations,
    setUpDownloads,
  ])
    setUp();
  addEventListener('hashchange', navigate);
  navigate();
}
