// Places a flow diagram: boxes in columns in the order that people pass through them, then each arrow where it crosses least.

const ROW = 112,
  GAP = 5,
  SAMPLES = 20;

/** Each box's column: the length of the longest way to it, once the arrows that close a loop are set aside. */
function rank(boxes, links) {
  const order = [],
    seen = new Set();
  const visit = box => {
    if (seen.has(box)) return;
    seen.add(box);
    for (const link of links) if (link.source === box) visit(link.target);
    order.unshift(box);
  };
  boxes.forEach(visit);
  for (const box of order) {
    const before = links.filter(link => link.target === box && order.indexOf(link.source) < order.indexOf(box));
    box.column = Math.max(0, ...before.map(link => link.source.column + 1));

    // A box that is reached from the first column and from far along, as the vaccinated are, sits best under the way between.
    if (!box.infected && !before.some(link => link.source.infected) && before.some(link => box.column - link.source.column > 2))
      box.column = Math.ceil(before.reduce((sum, link) => sum + link.source.column, 0) / before.length);
  }
}

function place(boxes, links) {
  rank(boxes, links);
  let x = 0;
  for (let column = 0; column <= Math.max(...boxes.map(box => box.column)); column++) {
    const members = boxes.filter(box => box.column === column),
      width = Math.max(0, ...members.map(box => box.width));
    const labels = links.filter(
      ({ source, target }) => Math.max(source.column, target.column) === column && Math.abs(source.column - target.column) === 1,
    );
    x += Math.max(56, ...labels.map(link => link.width + 30)) + width / 2;
    const taken = new Set();
    for (const box of members) {
      // It takes the row of what feeds it, or the first free one below.
      const feeders = links.filter(link => link.target === box && link.source.column < column).map(link => link.source.y / ROW);
      let row = feeders.length ? Math.min(...feeders) : 0;
      while (taken.has(row)) row++;
      taken.add(row);
      Object.assign(box, { x, y: row * ROW });
    }
    x += width / 2;
  }
}

const overlaps = (a, b, margin = 0) =>
  Math.abs(a.x - b.x) < ((a.width ?? 0) + (b.width ?? 0)) / 2 + margin &&
  Math.abs(a.y - b.y) < ((a.height ?? 0) + (b.height ?? 0)) / 2 + margin;

const sample = (curve, from = 0, to = 1) => Array.from({ length: SAMPLES + 1 }, (_, i) => curve(from + ((to - from) * i) / SAMPLES));

/** The part of a curve that is outside the boxes at its ends. */
function trimmed(curve, source, target) {
  let [from, to] = [0, 1];
  while (source && from < 0.5 && overlaps(curve(from), source, GAP - 2)) from += 0.002;
  while (target && to > 0.5 && overlaps(curve(to), target, GAP)) to -= 0.002;
  return sample(curve, from, to);
}

/** A label beside a point, on the side that a unit vector points to. */
function beside({ x, y }, [nx, ny], { width, height }) {
  const reach = (Math.abs(nx) * width) / 2 + (Math.abs(ny) * height) / 2 + 5;
  return { x: x + nx * reach, y: y + ny * reach, width, height };
}

function* between(arrow) {
  const { source, target } = arrow,
    [dx, dy] = [target.x - source.x, target.y - source.y],
    length = Math.hypot(dx, dy);
  const normal = [dy / length, -dx / length];
  for (const bend of [0, 1, -1, 2, -2, 3, -3, 4.5, -4.5, 6, -6]) {
    const points = trimmed(
      t => {
        const out = 4 * t * (1 - t) * bend * 24;
        return { x: source.x + t * dx + out * normal[0], y: source.y + t * dy + out * normal[1] };
      },
      source,
      target,
    );
    for (const side of bend ? [Math.sign(bend)] : [1, -1]) {
      const label = beside(
        points[SAMPLES / 2],
        normal.map(each => side * each),
        arrow,
      );
      yield { points, label, cost: 2 * Math.abs(bend) + (label.y > points[SAMPLES / 2].y ? 0.5 : 0) };
    }
  }
}

const DIRECTIONS = [
  [0, 1],
  [0, -1],
  [-1, 0],
  [1, 0],
  [0.7, 0.7],
  [-0.7, 0.7],
  [0.7, -0.7],
  [-0.7, -0.7],
];

function* withOutside(arrow) {
  const box = arrow.source ?? arrow.target;
  for (const [i, [dx, dy]] of DIRECTIONS.entries()) {
    const reach = (Math.abs(dx) * box.width) / 2 + (Math.abs(dy) * box.height) / 2 + 34;
    const outwards = trimmed(t => ({ x: box.x + t * dx * 2 * reach, y: box.y + t * dy * 2 * reach }), box, null)[0];
    const points = sample(t => ({ x: outwards.x + 30 * t * dx, y: outwards.y + 30 * t * dy }));
    const label = beside(points.at(-1), Math.abs(dy) > 0 ? [0, Math.sign(dy)] : [dx, 0], arrow);
    yield { points: arrow.source ? points : points.reverse(), label, cost: !arrow.source && i === 2 ? -1 : i / 2 };
  }
}

function* loops(arrow) {
  const box = arrow.source;
  for (const side of [-1, 1]) {
    const points = trimmed(
      t => ({ x: box.x - 19 * Math.sin(2 * Math.PI * t), y: box.y + side * (box.height / 2 + 6 - 20 * Math.cos(2 * Math.PI * t)) }),
      box,
      box,
    );
    yield { points, label: beside(points[SAMPLES / 2], [0, side], arrow), cost: side };
  }
}

/** Gives each box an x and a y, and each arrow a path and a label's place. Returns the bounds of the whole. */
export function layOut(boxes, arrows) {
  for (const arrow of arrows) [arrow.source, arrow.target] = [arrow.from, arrow.to].map(name => boxes.find(box => box.name === name));
  const isLink = ({ source, target }) => source && target && source !== target;
  place(boxes, arrows.filter(isLink));

  const [labels, lines] = [[], []];
  const count = (list, test) => list.filter(test).length;
  const costOf = ({ points, label, cost }, arrow) =>
    cost +
    30 *
      count(
        boxes,
        box => overlaps(label, box, 2) || (box !== arrow.source && box !== arrow.target && points.some(point => overlaps(point, box, 9))),
      ) +
    15 * count(labels, other => overlaps(label, other, 3) || points.some(point => overlaps(point, other, 2))) +
    12 * count(lines, line => line.some(point => overlaps(point, label, 2))) +
    3 * count(points, point => lines.some(line => line.some(other => overlaps(point, other, 6))));

  // Short arrows go first, since they have the least choice, and long ones bend around the rest.
  const span = ({ source, target }) => (isLink({ source, target }) ? Math.abs(target.column - source.column - 0.1) : 1.5);
  for (const arrow of arrows.filter(each => each.source || each.target).toSorted((a, b) => span(a) - span(b))) {
    const options = [...(isLink(arrow) ? between : arrow.source === arrow.target ? loops : withOutside)(arrow)];
    const costs = options.map(option => costOf(option, arrow)),
      { points, label } = options[costs.indexOf(Math.min(...costs))];
    Object.assign(arrow, { label, path: `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join(' ')}` });
    labels.push(label);
    lines.push(points);
  }

  const all = [...boxes, ...labels, ...lines.flat()];
  const extent = (axis, size) => [-1, 1].map(sign => sign * Math.max(...all.map(each => sign * each[axis] + (each[size] ?? 0) / 2 + 6)));
  const [[left, right], [top, bottom]] = [extent('x', 'width'), extent('y', 'height')];
  return { left, top, width: right - left, height: bottom - top };
}
