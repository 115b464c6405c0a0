// Paints what a chart holds. Each mark has its own times, so that data, a pinned run and the present one need not share rows.

/** The greatest value in some lists, in which null is a gap. */
export function highest(lists, keep = () => true, sign = 1) {
  let best = -Infinity;
  for (const list of lists) for (const value of list) if (value != null && keep(value) && sign * value > best) best = sign * value;
  return sign * best;
}

export const lowest = (lists, keep) => highest(lists, keep, -1);

function trace(ctx, view, xs, ys) {
  let isDown = false;
  for (let i = 0; i < xs.length; i++) {
    const exists = xs[i] != null && ys[i] != null;
    if (exists) ctx[isDown ? 'lineTo' : 'moveTo'](view.x(xs[i]), view.y(ys[i]));
    isDown = exists;
  }
}

function write(ctx, view, text, x, y, align) {
  Object.assign(ctx, { font: view.font, textAlign: align, textBaseline: 'middle', globalAlpha: 1, lineWidth: 4 * view.px });
  ctx.strokeStyle = view.colour('--card');
  ctx.setLineDash([]);
  ctx.strokeText(text, x, y);
  ctx.fillText(text, x, y);
}

const painters = {
  line(ctx, view, { x, y, width = 2.4, dash = [] }) {
    Object.assign(ctx, { lineWidth: width * view.px, lineCap: 'round' });
    ctx.setLineDash(dash.map(length => length * view.px));
    trace(ctx, view, x, y);
    ctx.stroke();
  },

  band(ctx, view, { x, low, y }) {
    const rows = [...x.keys()].filter(row => y[row] != null && (!low || low[row] != null));
    for (const row of rows) ctx.lineTo(view.x(x[row]), view.y(y[row]));
    for (const row of rows.reverse()) ctx.lineTo(view.x(x[row]), view.y(low?.[row] ?? 0));
    ctx.fill();
  },

  dots(ctx, view, { x, y, radius = x.length > 150 ? 2 : 3.6 }) {
    for (let i = 0; i < x.length; i++) {
      if (y[i] == null) continue;
      ctx.moveTo(view.x(x[i]) + radius * view.px, view.y(y[i]));
      ctx.arc(view.x(x[i]), view.y(y[i]), radius * view.px, 0, 2 * Math.PI);
    }
    ctx.fill();
  },

  bars(ctx, view, { edges, y }) {
    for (let i = 0; i < y.length; i++) {
      const left = view.x(edges[i]),
        height = y[i] > 0 ? Math.max(view.px, view.y(0) - view.y(y[i])) : 0;
      ctx.rect(left, view.y(0) - height, Math.max(view.px, view.x(edges[i + 1]) - left - view.px), height);
    }
    ctx.fill();
  },

  level(ctx, view, { value }) {
    ctx.lineWidth = view.px;
    ctx.setLineDash([4 * view.px, 4 * view.px]);
    ctx.moveTo(view.left, view.y(value));
    ctx.lineTo(view.right, view.y(value));
    ctx.stroke();
  },

  // A label is written once, at its first spell, on the first line where it touches no other.
  spells(ctx, view, { spells, labelled }) {
    for (const { from, to } of spells) {
      ctx.globalAlpha = to > from ? 0.11 : 0.55;
      ctx.fillRect(view.x(from), view.top, Math.max(view.px, view.x(to) - view.x(from)), view.bottom - view.top);
    }
    const ends = [],
      written = new Set();
    ctx.font = view.font;
    for (const { label, from } of labelled ? spells : []) {
      if (written.has(label) || written.add(label).size > 8) continue;
      const width = ctx.measureText(label).width,
        left = Math.max(view.left, Math.min(view.x(from) + 5 * view.px, view.right - width));
      const free = ends.findIndex(end => end < left),
        line = free < 0 ? ends.length : free;
      ends[line] = left + width + 8 * view.px;
      view.later(() => {
        ctx.fillStyle = view.colour('--soft');
        write(ctx, view, label, left, view.top + (11 + 16 * line) * view.px, 'left');
      });
    }
  },

  note(ctx, view, { at: [x, y], text }) {
    painters.dots(ctx, view, { x: [x], y: [y], radius: 4.2 });
    ctx.font = view.font;
    const half = ctx.measureText(text).width / 2,
      above = view.y(y) - 14 * view.px;
    const across = Math.min(Math.max(view.x(x), view.left + half + 4 * view.px), view.right - half);
    write(ctx, view, text, across, above < view.top + 4 * view.px ? above + 28 * view.px : above, 'center');
  },
};

/** The view turns values into pixels, and knows the plot's edges, the font and the theme's colours. */
export function paint(ctx, view, marks) {
  const last = [],
    margin = 5 * view.px;
  view.later = action => last.push(action);
  ctx.save();
  ctx.beginPath();
  ctx.rect(view.left - margin, view.top - margin, view.right - view.left + 2 * margin, view.bottom - view.top + margin + view.overhang);
  ctx.clip();
  ctx.lineJoin = 'round';
  for (const mark of marks) {
    ctx.save();
    ctx.beginPath();
    ctx.strokeStyle = ctx.fillStyle = view.colour(mark.ink);
    ctx.globalAlpha = mark.opacity ?? 1;
    painters[mark.kind](ctx, view, mark);
    ctx.restore();
  }
  for (const action of last) action();
  ctx.restore();
}
