// Draws the compartments as boxes and the flows as arrows.
import { layOut } from './diagram-layout.js';
import { byId, html, inkOf, put, svg } from './dom.js';
import { on, state } from './state.js';

const MOST_BOXES = 40,
  MOST_ARROWS = 120,
  LINE = 14;
const ruler = document.createElement('canvas').getContext('2d');

function widthOf(text, font) {
  ruler.font = `${font} "Kermack Sans"`;
  return ruler.measureText(text).width;
}

function boxOf(compartment) {
  const { name, groups, stages } = compartment;
  const note = [groups.length > 0 && `by ${groups.join(', ')}`, stages > 1 && `${stages} stages`].filter(Boolean).join('; ');
  return { ...compartment, note, width: Math.max(58, widthOf(name, '600 17px') + 26, widthOf(note, '12px') + 18), height: note ? 54 : 46 };
}

/** One arrow for each pair of ends, with the names of all the flows along it. */
function arrowsOf(flows) {
  const arrows = new Map();
  for (const { name, from: sources, to: targets, rule, move } of flows) {
    for (const from of sources) {
      // One who takes part in a flow and comes out unchanged, as I does in S + I -> 2 I, needs no arrow.
      for (const to of targets.filter(target => target !== from || sources.length + targets.length === 2)) {
        const key = JSON.stringify([from, to, move]);
        if (!arrows.has(key)) arrows.set(key, { from, to, move, names: [], rules: [] });
        arrows.get(key).names.push(name);
        arrows.get(key).rules.push(`${name}: ${rule}`);
      }
    }
  }
  return [...arrows.values()].map(arrow => {
    const names = arrow.names.length > 3 ? [...arrow.names.slice(0, 2), `and ${arrow.names.length - 2} more`] : arrow.names;
    return { ...arrow, names, width: Math.max(...names.map(name => widthOf(name, '12px'))), height: LINE * names.length };
  });
}

const drawBox = ({ name, note, ink, outside, x, y, width, height }) =>
  svg(
    'g',
    { class: outside && 'outside', style: { color: `var(${inkOf(ink)})` } },
    svg('rect', { x: x - width / 2, y: y - height / 2, width, height, rx: 10 }),
    svg('text', { x, y: note ? y - 8 : y }, name),
    note && svg('text', { class: 'minor', x, y: y + 13 }, note),
  );

const drawArrow = ({ path, label, names, rules, move }) =>
  svg(
    'g',
    { class: move ? 'arrow move' : 'arrow' },
    svg('title', null, rules.join('\n')),
    svg('path', { d: path }),
    names.map((name, i) => svg('text', { class: 'minor', x: label.x, y: label.y + LINE * (i - (names.length - 1) / 2) }, name)),
  );

function draw() {
  const holder = byId('diagram');
  if (!state.model) return put(holder);
  const [boxes, arrows] = [state.model.compartments.map(boxOf), arrowsOf(state.model.diagram)];
  if (boxes.length > MOST_BOXES || arrows.length > MOST_ARROWS)
    return put(holder, html('p', { class: 'soft' }, "The model is too large to draw here. 'kermack check --diagram' writes its diagram."));
  const { left, top, width, height } = layOut(boxes, arrows);
  const summary = arrows.map(({ from, to, names }) => `${names.join(', ')} from ${from ?? 'outside'} to ${to ?? 'outside'}`).join('; ');
  put(
    holder,
    svg(
      'svg',
      {
        viewBox: `${left} ${top} ${width} ${height}`,
        role: 'img',
        'aria-label': summary,
        style: { width: '100%', maxWidth: `${width / 12.5}rem`, minWidth: `${width / 22}rem` },
      },
      svg(
        'marker',
        { id: 'head', viewBox: '0 0 10 10', refX: 8, refY: 5, markerWidth: 6, markerHeight: 6, orient: 'auto' },
        svg('path', { d: 'M0 0 10 5 0 10z' }),
      ),
      boxes.map(drawBox),
      arrows.map(drawArrow),
    ),
  );
}

export const setUpDiagram = () => on('opened model', draw);
