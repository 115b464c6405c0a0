// The model's equations, with the values that the sliders have set.
import { byId, html, put } from './dom.js';
import { on, state } from './state.js';
import { aligned } from './tex.js';

const SECTION = /(?:^([a-z ]+)\n)?^\\begin\{align\*\}\n(.*?)\n\\end\{align\*\}$/gms;

export function setUpEquations() {
  const holder = byId('equations');
  let [latest, drawn, textDrawn, isInView] = [null, null, null, false];

  // Setting formulas takes a few milliseconds, which a slider should not spend on new values that nobody can see.
  function draw() {
    if (latest === drawn || (!isInView && drawn && latest && textDrawn === state.soundText)) return;
    [drawn, textDrawn] = [latest, state.soundText];
    put(
      holder,
      latest?.reason && html('p', null, latest.reason),
      [...(latest?.latex ?? '').matchAll(SECTION)].map(([, heading, body]) =>
        html(
          'div',
          null,
          heading && html('p', null, heading),
          html('div', { class: heading ? 'aligned minor' : 'aligned' }, aligned(body)),
        ),
      ),
    );
  }
  new IntersectionObserver(entries => {
    isInView = entries.at(-1).isIntersecting;
    draw();
  }).observe(holder);
  on('opened equations', equations => {
    latest = equations ?? null;
    draw();
  });
}
