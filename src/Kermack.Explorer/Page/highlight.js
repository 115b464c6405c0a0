// Colours one line of a model. This is only paint: the server alone says what the text means.
import { html } from './dom.js';
import { state } from './state.js';

const TOKEN =
  /(#.*)|(["“][^"”]*["”]?)|(\d{4}-\d\d-\d\d|(?:\d[\d_]*(?:\.(?!\.)\d*)?|(?<!\.)\.\d+)(?:[eE][-+]?\d+)?%?)|([\p{L}_][\p{L}\p{N}\p{M}_]*)|\s+|./gsu;
const LINKS = new Set(
  `at after total share rest in from to of until move none stages stage outside changing column sheet linear balanced by
  if and or not per for`.split(/\s+/),
);
const UNIT = /^((minute|hour|day|week|fortnight|month|year|decade)s?|century|centuries)$/;
// The left side of an equation, such as dS[a]/dt or S', which stands where a keyword would.
const DERIVATIVE = /^\s*(?:d[^\s=#[]*(?:\[[^=#]*\])?\s*\/\s*dt\b|[\p{L}_][^\s=#[]*(?:\[[^=#]*\])?['’′])(?=[^=#]*=)/u;
const LONGEST = 5000;

/** The line's pieces. The one at a column, counted from 1, is marked as wrong. */
export function highlight(line, column) {
  if (line.length > LONGEST) return [line];
  const indent = line.length - line.trimStart().length;
  const derivativeEnd = DERIVATIVE.exec(line)?.[0].length ?? 0;
  return [...line.matchAll(TOKEN)].map(({ 0: text, 1: comment, 2: quoted, 3: number, 4: word, index }) => {
    const isOwn = word && state.model?.names.includes(word);
    const kind = comment
      ? 'comment'
      : quoted
        ? 'quoted'
        : (index >= indent && index < derivativeEnd) ||
            (word && (index === indent ? state.start.keywords.includes(word) : LINKS.has(word) && !isOwn))
          ? 'keyword'
          : number || (word && UNIT.test(word) && !isOwn)
            ? 'number'
            : '';
    const isWrong = column > index && column <= index + text.length;
    return kind || isWrong ? html('span', { class: isWrong ? `${kind} wrong` : kind }, text) : text;
  });
}
