// Numbers and times, as people read them.

const formats = new Map();

/** Whole from 1,000 up, and otherwise to a few significant digits. */
export function number(value, digits = 3) {
  if (value == null) return '–';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return value.toExponential(digits - 1).replace(/\.?0*e\+?/, 'e');
  const key = size >= 10 ** digits ? 0 : digits;
  if (!formats.has(key))
    formats.set(key, new Intl.NumberFormat('en', key ? { maximumSignificantDigits: key } : { maximumFractionDigits: 0 }));
  return formats.get(key).format(value);
}

/** For an axis, where room is short. Its last tick decides whether thousands are shortened. */
export function brief(value, last) {
  const size = Math.abs(value);
  return size >= 1e12 || size < 1e3 || Math.max(size, last) < 1e4
    ? number(value, 6)
    : size >= 1e9
      ? `${number(value / 1e9, 6)}bn`
      : size >= 1e6
        ? `${number(value / 1e6, 6)}M`
        : `${number(value / 1e3, 6)}k`;
}

/** A share that is not quite all is never shown as 100%. */
export const percent = share => (share < 1 && share >= 0.9995 ? '>99.9%' : `${number(100 * share)}%`);

export const plural = (count, unit) => `${number(count, 4)} ${unit}${count === 1 ? '' : 's'}`;

/** The spacing of a run's rows: "day", or "7 days". */
export const interval = (run, model) => (run.every === 1 ? model.unit : plural(run.every, model.unit));

export const capital = text => text[0].toUpperCase() + text.slice(1);

/** Seconds since 1970 of a time in a model that has a start. */
export const secondsOf = (model, time) => Date.parse(model.start) / 1000 + time * model.unit_days * 86400;

const dates = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', year: 'numeric', timeZone: 'UTC' });

export function dateOf(model, time) {
  const date = new Date(model.start ? 1000 * Math.round(secondsOf(model, time)) : NaN);
  return Number.isNaN(date.getTime()) ? null : dates.format(date);
}

export const moment = (model, time, digits = 3) => dateOf(model, time) ?? `${model.unit} ${number(time, digits)}`;

/** The least of 1, 2, 5, 10, ... or of other steps, times a power of ten, that is not below a size. */
export function roundUp(size, steps = [1, 2, 5, 10]) {
  const power = 10 ** Math.floor(Math.log10(size));
  return tidy(power * steps.find(step => step * power >= size * (1 - 1e-9)));
}

export const tidy = (value, digits = 12) => Number(value.toPrecision(digits));

/** The first comment of a model's text, which says what it is. */
export const headline = text => /^\s*#+\s*(.*)/.exec(text)?.[1] ?? '';
