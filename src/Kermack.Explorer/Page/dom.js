// Builds elements. Strings always become text nodes, so nothing from a model or a file is ever read as markup.

export const byId = id => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (name === 'style') Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? '' : value);
  }
  return put(element, children);
}

/** Replaces an element's children, leaving out those that are null or false. The same text again costs no layout. */
export function put(element, ...children) {
  const kept = children.flat(Infinity).filter(child => child != null && child !== false);
  const isText = kept.every(child => typeof child !== 'object') && element.childElementCount === 0;
  if (isText && kept.join('') === element.textContent) return element;
  const fragment = new DocumentFragment();
  for (const child of kept) fragment.append(child);
  element.replaceChildren(fragment);
  return element;
}

const maker =
  space =>
  (tag, attributes, ...children) =>
    fill(document.createElementNS(space, tag), attributes, children);

export const html = maker('http://www.w3.org/1999/xhtml');
export const svg = maker('http://www.w3.org/2000/svg');
export const mathml = maker('http://www.w3.org/1998/Math/MathML');

/** Gives a select its options, as [value, label] pairs, and chooses one. */
export function offer(select, choices, chosen) {
  put(
    select,
    choices.map(([value, label]) => html('option', { value }, label ?? value)),
  );
  select.value = chosen;
  return select;
}

export const inkOf = index => `--ink${index % 7}`;

export const swatch = (ink, kind = '') => html('span', { class: `swatch ${kind}`, style: { color: `var(${ink})` } });
