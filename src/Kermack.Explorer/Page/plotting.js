// What the pictures share: percentages, axes, and curves over time with their bands and readouts.
import { capital, dateOf, number, roundUp, secondsOf } from './format.js';
import { highest, lowest } from './marks.js';
import { state } from './state.js';

export const PINNED = { kind: 'line', width: 1.8, dash: [1.5, 5], opacity: 0.9 };
const ROUND_TOPS = [1, 1.2, 1.4, 1.6, 2, 2.5, 3, 4, 5, 6, 8, 10];
const MOST_READ = 12;

export const inPercent = () => state.percent && state.run.population > 0;

/** A number of people, as the page now shows them. */
export const amount = (value, run = state.run) =>
  value != null && inPercent() ? `${number((100 * value) / run.population)}%` : number(value);

export const named = (curves, name) => curves?.find(curve => curve.name === name);

export function scaled(curve, run = state.run) {
  if (!curve || !inPercent()) return curve;
  const scale = list => list.map(value => (value == null ? null : (100 * value) / run.population));
  return { ...curve, middle: scale(curve.middle), quantiles: curve.quantiles?.map(scale), samples: curve.samples?.map(scale) };
}

export function nearest(times, time) {
  const after = times.findIndex(each => each >= time);
  return after < 0 ? times.length - 1 : after > 0 && time - times[after - 1] < times[after] - time ? after - 1 : after;
}

function timeAxis(max = state.run.until) {
  const { model } = state;
  if (dateOf(model, max)) return { min: 0, max, dates: true, convert: time => secondsOf(model, time) };
  return max > 2000 && max * model.unit_days > 2000 && model.unit !== 'year'
    ? { min: 0, max, label: 'Years', convert: time => (time * model.unit_days) / 365.25 }
    : { min: 0, max, label: `${capital(model.unit)}s` };
}

/** An axis keeps its top while the curves fit it well, so that it is the curves that move under a slider. */
export function valueAxis(marks, { before, isPeople = true, log = state.log, label }) {
  const lists = marks.flatMap(mark => [mark.y, mark.low, mark.value != null && [mark.value]]).filter(Boolean);
  const [least, most] = [Math.min(0, lowest(lists)), Math.max(0, highest(lists))],
    suffix = isPeople && inPercent() ? '%' : '';
  if (log) {
    const onePerson = !isPeople || state.model.in_fractions ? 0 : suffix ? 100 / state.run.population : 1;
    const max = 10 ** Math.ceil(Math.log10(most || 1) - 1e-9),
      bottom = Math.max(
        lowest(lists, value => value > 0),
        onePerson,
        max / 1e9,
      );
    return { min: Math.min(max / 100, 10 ** Math.floor(Math.log10(bottom) + 1e-9)), max, log, suffix, label };
  }
  const fits = before && !before.log && before.suffix === suffix && most <= before.max && most > 0.45 * before.max;
  return {
    min: least < -1e-6 * most ? -roundUp(-least, ROUND_TOPS) : 0,
    max: fits ? before.max : roundUp(most || 1, ROUND_TOPS),
    suffix,
    label,
  };
}

/** A curve's marks. In full, chance is shown by both bands and by sample paths. */
function marksOf({ times: x, middle, quantiles, samples = [] }, ink, inFull, isFilled = inFull) {
  return [
    !quantiles && isFilled && { kind: 'band', x, y: middle, ink, opacity: 0.1 },
    quantiles && inFull && { kind: 'band', x, low: quantiles[0], y: quantiles[3], ink, opacity: 0.12 },
    quantiles && { kind: 'band', x, low: quantiles[1], y: quantiles[2], ink, opacity: inFull ? 0.24 : 0.11 },
    ...(inFull ? samples : []).map(y => ({ kind: 'line', x, y, ink, width: 0.8, opacity: 0.4 })),
    { kind: 'line', x, y: middle, ink },
  ].filter(Boolean);
}

/** Series are { name, curve, pinned, ink, inFull } for the model's curves, with isData for dots. */
export function overTime(series, { summary, extra = [], labelled = false, until, spells = state.run.spells, ...axis }) {
  const marks = [
    { kind: 'spells', spells, labelled, ink: '--spell' },
    ...series.filter(each => each.pinned).map(({ pinned, ink }) => ({ ...PINNED, x: pinned.times, y: pinned.middle, ink })),
    ...series
      .toSorted((a, b) => Boolean(a.isData) - Boolean(b.isData) || Boolean(a.inFull) - Boolean(b.inFull))
      .flatMap(each =>
        each.isData
          ? { kind: 'dots', x: each.curve.times, y: each.curve.middle, ink: each.ink }
          : marksOf(each.curve, each.ink, each.inFull, each.isFilled),
      ),
    ...extra,
  ];
  const y = valueAxis(marks, axis),
    spell = value => (value == null ? '–' : number(value, y.suffix ? 3 : 4) + y.suffix);
  const read = pointer => {
    const { times } = series[0]?.curve ?? {};
    if (!times?.length) return null;
    const time = times[nearest(times, pointer)],
      date = dateOf(state.model, time);
    const rowOf = (curve, name, ink, kind) => {
      const row = nearest(curve.times, time),
        range = curve.quantiles?.[0][row] != null && [0, 3].map(level => spell(curve.quantiles[level][row]));
      return (
        Math.abs(curve.times[row] - time) <= (times.at(-1) - times[0]) / 200 && {
          ink,
          kind,
          name,
          value: spell(curve.middle[row]),
          aside: range && `95%: ${range[0]} to ${range[1]}`,
        }
      );
    };
    const rows = series
      .slice(0, MOST_READ)
      .flatMap(({ name, curve, pinned, ink, isData }) => [
        rowOf(curve, name, ink, isData ? 'dot' : ''),
        pinned?.times.length && rowOf(pinned, 'pinned', ink, 'dashed'),
      ]);
    return { title: `${capital(state.model.unit)} ${number(time, 5)}${date ? ` · ${date}` : ''}`, rows: rows.filter(Boolean) };
  };
  return { x: timeAxis(until), y, marks, read, summary };
}
