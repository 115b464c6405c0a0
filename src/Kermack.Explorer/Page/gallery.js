// The examples, each with a small picture of its real run.
import { ask } from './api.js';
import { byId, html, inkOf, put, svg } from './dom.js';
import { headline } from './format.js';
import { highest } from './marks.js';
import { dwarfing } from './session.js';
import { state } from './state.js';

// The simplest first. Any others follow by name.
const FIRST = ['town-flu', 'seir', 'lockdown', 'boarding-school', 'ages', 'sirs', 'vaccination', 'cities', 'births-deaths'];

async function sketch(picture, question) {
  const [model, run] = await Promise.all([ask('model', { question }), ask('run', { question })]);
  if (!model.compartments || !run.compartments) return;
  const hidden = dwarfing(model.compartments, run.compartments),
    curves = run.compartments.filter(curve => !hidden.includes(curve.name));
  const top = highest(curves.map(curve => curve.middle)) || 1;
  put(
    picture,
    curves.map(({ name, times, middle }) =>
      svg('polyline', {
        points: times
          .map((time, row) => `${((100 * time) / run.until).toFixed(2)},${(100 - (100 * middle[row]) / top).toFixed(2)}`)
          .join(' '),
        style: { stroke: `var(${inkOf(model.compartments.find(each => each.name === name).ink)})` },
      }),
    ),
  );
}

export async function showGallery() {
  document.title = 'Kermack';
  const cards = byId('cards'),
    { file, examples } = state.start;
  if (cards.hasChildNodes()) return;
  const rank = ({ name }) => (FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length);
  const models = examples
    .toSorted((a, b) => rank(a) - rank(b))
    .map(({ name, text }) => ({ name, text, example: name, href: `#example/${name}` }));
  if (file) models.unshift({ name: file, text: (await ask('file')).text ?? '', example: null, href: '#file' });
  const pictures = models.map(() => svg('svg', { viewBox: '0 0 100 100', preserveAspectRatio: 'none', 'aria-hidden': 'true' }));
  put(
    cards,
    models.map(({ name, text, href }, i) =>
      html('a', { class: 'card', href }, pictures[i], html('h2', null, name), html('p', null, headline(text))),
    ),
  );
  for (const [i, { text, example }] of models.entries()) await sketch(pictures[i], { text, example, page: `gallery ${Math.random()}` });
}
