// Turns the server's curves into pictures for a Chart. Nothing is computed here but percentages and a histogram's bins.
import { inkOf } from './dom.js';
import { capital, number, roundUp } from './format.js';
import { highest, lowest } from './marks.js';
import { amount, inPercent, named, nearest, overTime, PINNED, scaled, valueAxis } from './plotting.js';
import { chief, compartmentNamed, state } from './state.js';
import { phaseAxes } from './toolbar.js';

const peopleLabel = () =>
  inPercent() ? `Share of the ${state.run.asked.group ? 'group' : 'population'}` : state.model.in_fractions ? 'Share' : 'People';
const pinnedOf = pick => state.pinned && scaled(pick(state.pinned.run), state.pinned.run);

/** Whether a curve rises and falls again, so that its highest point is worth marking. */
export const hasPeak = curve => curve.peak_time > 0 && curve.peak - curve.middle.at(-1) > 1e-4 * curve.peak;

export function compartments(before) {
  const { run } = state,
    visible = run.compartments.filter(curve => !state.hidden.has(curve.name)),
    first = chief();
  const inkOfCurve = curve => inkOf(compartmentNamed(curve.name).ink);
  const series = visible.map(curve => ({
    name: curve.name,
    curve: scaled(curve),
    ink: inkOfCurve(curve),
    inFull: curve === first,
    pinned: pinnedOf(pinned => named(pinned.compartments, curve.name)),
  }));
  const height = inPercent() ? (100 * first.peak) / run.population : first.peak;
  const extra =
    visible.includes(first) && !first.quantiles && hasPeak(first)
      ? [{ kind: 'note', at: [first.peak_time, height], y: [height], text: amount(first.peak), ink: inkOfCurve(first) }]
      : [];
  return overTime(series, {
    before,
    extra,
    labelled: true,
    label: peopleLabel(),
    summary: `${visible.map(curve => curve.name).join(', ')} over time.`,
  });
}

export function phasePlane(before) {
  const [across, up] = phaseAxes(),
    ink = inkOf(compartmentNamed(up).ink);
  const [x, y] = [across, up].map(name => scaled(named(state.run.compartments, name)));
  const [pinnedX, pinnedY] = [across, up].map(name => pinnedOf(pinned => named(pinned.compartments, name)));

  // Medians taken one axis at a time are no run's path, so an ensemble shows its sample paths.
  const paths = x.samples.length ? x.samples.map((sample, run) => [sample, y.samples[run]]) : [[x.middle, y.middle]];
  const marks = [
    pinnedX && pinnedY && { ...PINNED, ink, x: pinnedX.samples[0] ?? pinnedX.middle, y: pinnedY.samples[0] ?? pinnedY.middle },
    ...paths.map(([xs, ys]) => ({ kind: 'line', x: xs, y: ys, ink, ...(paths.length > 1 && { width: 1.2, opacity: 0.6 }) })),
    { kind: 'note', at: [paths[0][0][0], paths[0][1][0]], text: 'start', ink },
  ].filter(Boolean);
  const xs = marks.map(mark => mark.x).filter(Boolean),
    [least, most] = [lowest(xs), highest(xs)],
    step = roundUp((most - least || most || 1) / 8);
  const axes = {
    x: {
      min: least < 0.3 * most ? 0 : step * Math.floor(least / step),
      label: `${peopleLabel()} in ${across}`,
      suffix: inPercent() ? '%' : '',
    },
    y: valueAxis(marks, { before, label: `${peopleLabel()} in ${up}` }),
  };
  axes.x.max = Math.max(axes.x.min + step, step * Math.ceil(most / step - 1e-9));
  const read = (px, py) => {
    const distances = paths.map(([a, b]) =>
      a.map((_, row) => Math.hypot((a[row] - px) / (axes.x.max - axes.x.min), (b[row] - py) / axes.y.max)),
    );
    const closest = lowest(distances),
      path = distances.findIndex(each => each.includes(closest)),
      row = distances[path]?.indexOf(closest);
    return (
      path >= 0 && {
        title: `${capital(state.model.unit)} ${number(x.times[row], 5)}`,
        rows: [across, up].map((name, i) => ({
          ink: inkOf(compartmentNamed(name).ink),
          name,
          value: number(paths[path][i][row], 4) + axes.x.suffix,
        })),
      }
    );
  };
  return { ...axes, marks, read, summary: `${up} against ${across}.` };
}

/** The data over what the model expects of them or, until it observes something, over the curve that they are said to count. */
export function againstData(before) {
  const {
      run,
      model: { data },
    } = state,
    last = data.times.at(-1);
  const counted = of => (state.counted ? named(of.compartments, state.counted) : of.cases);
  const pairs = !data.observed
    ? [[counted(run), data.series[0], counted]]
    : run.expected
      ? run.expected.map(curve => [curve, named(data.series, curve.name), of => named(of.expected, curve.name)])
      : data.series.length === 1
        ? [[null, data.series[0]]]
        : [];
  const until = run.until <= 2 * last ? Math.max(run.until, last) : last > 0 ? 1.25 * last : run.until;
  const upToEnd = curve => {
    const cut = list => list.slice(0, nearest(curve.times, until) + 2);
    return (
      curve && {
        times: cut(curve.times),
        middle: cut(curve.middle),
        quantiles: curve.quantiles?.map(cut),
        samples: curve.samples?.map(cut),
      }
    );
  };
  const series = pairs
    .filter(([, seen]) => seen)
    .flatMap(([curve, seen, pick], i) => {
      const isAlone = pairs.length === 1,
        ink = inkOf(i + 1);
      return [
        { name: seen.name, curve: scaled({ times: data.times, middle: seen.values }), ink: isAlone ? '--text' : ink, isData: true },
        curve && { name: 'model', curve: upToEnd(scaled(curve)), pinned: upToEnd(pinnedOf(pick)), ink, inFull: isAlone },
      ];
    })
    .filter(Boolean);
  const label = pairs.length === 1 ? pairs[0][1]?.name : null;
  return overTime(series, { before, until, labelled: true, label, summary: 'The data, and what the model expects.' });
}

export function newCases(before) {
  const pinned = state.pinned?.run.every === state.run.every ? pinnedOf(run => run.cases) : null;
  const curve = scaled({ ...state.run.cases, samples: state.run.cases.samples.slice(0, 2) });
  return overTime([{ name: 'New cases', curve, pinned, ink: '--ink4', inFull: true }], { before, summary: 'New cases over time.' });
}

export function reproduction(before) {
  const curveOf = course => course && { times: course.times, middle: course.values };
  const series = [
    {
      name: 'R',
      curve: curveOf(state.reproduction ?? { times: [], values: [] }),
      pinned: curveOf(state.pinned?.reproduction),
      ink: '--ink6',
    },
  ];
  const extra = [{ kind: 'level', value: 1, ink: '--soft' }];

  // This curve is the equations', which meet a condition at other times than another engine does.
  const spells = state.run.spells.filter(spell => state.run.engine === 'ode' || !spell.triggered);
  return overTime(series, { before, extra, spells, isPeople: false, log: false, summary: 'The reproduction number over time.' });
}

export function other(curve, before) {
  const series = [
    { name: curve.name, curve, pinned: named(state.pinned?.run.others, curve.name), ink: '--ink0', inFull: true, isFilled: false },
  ];
  return overTime(series, { before, isPeople: false, summary: `${curve.name} over time.` });
}

/** Bins of whole people, from each edge up to, not including, the next. */
export function finalSizes(before) {
  const { final_sizes: sizes, population } = state.run,
    [least, most] = [lowest([sizes]), highest([sizes])];
  const [bottom, top] = least > most / 2 ? [least, most] : [0, most <= population && most > population / 2 ? population : most];
  const width = Math.max(1, roundUp((top - bottom || 1) / 50)),
    first = Math.floor(bottom / width);
  const counts = new Array(Math.floor(top / width) - first + 1).fill(0);
  for (const size of sizes) counts[Math.floor(size / width) - first]++;
  const shares = counts.map(count => (100 * count) / sizes.length),
    scale = inPercent() ? 100 / population : 1;
  const edges = [...counts.keys(), counts.length].map(bin => (first + bin) * width * scale);
  const marks = [{ kind: 'bars', edges, y: shares, ink: '--ink2', opacity: 0.85 }];
  const read = x => {
    const bin = Math.max(0, Math.min(counts.length - 1, Math.floor(x / scale / width) - first)),
      from = (first + bin) * width;
    const range = width === 1 ? number(from) : `${number(from)} to ${number(from + width - 1)}`;
    return {
      title: `${range} cases`,
      rows: [{ ink: '--ink2', name: 'Runs', value: number(counts[bin]), aside: `${number(shares[bin])}%` }],
    };
  };
  return {
    x: { min: edges[0], max: edges.at(-1), label: 'Cases by the end of the run', suffix: inPercent() ? '%' : '', whole: !inPercent() },
    y: { ...valueAxis(marks, { before: before && { ...before, suffix: '' }, isPeople: false, log: false }), suffix: '%' },
    marks,
    read,
    summary: 'A histogram of final sizes.',
  };
}
