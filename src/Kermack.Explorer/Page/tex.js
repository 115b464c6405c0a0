// Turns the LaTeX of `kermack check --latex` into MathML. It knows just the commands that Kermack writes.
import { mathml } from './dom.js';

const GREEK = Object.fromEntries(
  `alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau upsilon
  varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega epsilon vartheta phi varrho`
    .split(/\s+/)
    .map((name, i) => [`\\${name}`, 'αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩϵϑϕϱ'[i]]),
);
const SIGNS = {
  '-': '−',
  '\\cdot': '⋅',
  '\\times': '×',
  '\\le': '≤',
  '\\ge': '≥',
  '\\ne': '≠',
  '\\dots': '…',
  '\\in': '∈',
  '\\sum': '∑',
  '\\lfloor': '⌊',
  '\\rfloor': '⌋',
  '\\lceil': '⌈',
  '\\rceil': '⌉',
};
const SPELT = { '\\textbackslash': '\\', '\\textasciicircum': '^', '\\textasciitilde': '~', ...GREEK };

const row = children => (children.length === 1 ? children[0] : mathml('mrow', null, children));

class Reader {
  #tokens;
  #at = 0;

  constructor(text) {
    this.#tokens = text.match(/\\[a-zA-Z]+|\\.|\d+(?:\.\d+)?|./gsu) ?? [];
  }

  #peek() {
    while (/^\s$/.test(this.#tokens[this.#at] ?? '')) this.#at++;
    return this.#tokens[this.#at];
  }

  #take() {
    this.#peek();
    return this.#tokens[this.#at++];
  }

  /** Rows of cells, up to the end of an environment or of the text. */
  table() {
    const rows = [[]];
    for (;;) {
      rows.at(-1).push(this.#list());
      const mark = this.#take();
      if (mark === '\\\\') rows.push([]);
      else if (mark !== '&') return rows;
    }
  }

  #list() {
    const items = [];
    while (![undefined, '}', '&', '\\\\', '\\right', '\\end'].includes(this.#peek())) {
      const script = { '^': 'msup', _: items.at(-1)?.textContent === '∑' ? 'munder' : 'msub' }[this.#peek()];
      if (script) this.#take();
      items.push(script ? mathml(script, null, items.pop() ?? mathml('mrow'), this.#item()) : this.#item());
    }
    return items;
  }

  /** What is in the next braces, as plain text. */
  #words() {
    let text = '',
      depth = 0,
      inMaths = false;
    do {
      const token = depth ? this.#tokens[this.#at++] : this.#take();
      if (token === undefined) break;
      if (token === '{' || token === '}') depth += token === '{' ? 1 : -1;
      else if (token === '$') inMaths = !inMaths;
      else if (inMaths && token === '_') text += '₀₁₂₃₄₅₆₇₈₉'[this.#tokens[this.#at++]];
      else if (token !== '\\mathrm') text += SPELT[token] ?? token.replace(/^\\/, '');
    } while (depth > 0);
    return text;
  }

  #sign() {
    const token = this.#take();
    return mathml('mo', null, SIGNS[token] ?? token);
  }

  #environment() {
    const isCases = this.#words() === 'cases';
    if (!isCases) this.#words();
    const cell = items => mathml('mtd', { style: { textAlign: isCases ? 'left' : 'right', padding: '.1em .4em' } }, items);
    const table = mathml(
      'mtable',
      null,
      this.table().map(cells => mathml('mtr', null, cells.map(cell))),
    );
    this.#words();
    return isCases ? row([mathml('mo', null, '{'), table]) : table;
  }

  #item() {
    const token = this.#take() ?? '';
    switch (token) {
      case '{': {
        const items = this.#list();
        this.#take();
        return mathml('mrow', null, items);
      }
      case '\\frac':
        return mathml('mfrac', null, this.#item(), this.#item());
      case '\\sqrt':
        return mathml('msqrt', null, this.#item());
      case '\\text':
        return mathml('mtext', null, this.#words().replaceAll(' ', '\u00a0'));
      case '\\mathit':
      case '\\textit':
        return mathml('mi', { class: 'word', mathvariant: 'normal' }, this.#words());
      case '\\mathrm':
        return mathml('mi', { mathvariant: 'normal' }, this.#words());
      case '\\operatorname':
        return mathml('mo', { lspace: '0', rspace: '.17em' }, this.#words());
      case '\\mathrel':
        return mathml('mo', { lspace: '.28em', rspace: '.28em' }, this.#item().textContent);
      case '\\begin':
        return this.#environment();
      case '\\%':
        return mathml('mtext', null, '%');
      case '\\left': {
        const [open, inside] = [this.#sign(), this.#list()];
        this.#take();
        return row([open, ...inside, this.#sign()]);
      }
    }
    if (/^\d/.test(token)) return mathml('mn', null, token);
    if (GREEK[token] || /^\p{L}$/u.test(token)) return mathml('mi', null, GREEK[token] ?? token);

    // A minus straight after an equals sign negates, and is set close.
    const negates =
      token === '-' &&
      this.#tokens
        .slice(Math.max(0, this.#at - 3), this.#at - 1)
        .join('')
        .trim() === '=';
    return mathml('mo', { stretchy: 'false', form: negates ? 'prefix' : null }, SIGNS[token] ?? token);
  }
}

/** The rows of an align* environment, each as its cells' math elements. */
export const aligned = text => new Reader(text).table().map(cells => cells.map(items => mathml('math', null, items)));
