// The table, the figures, the model as now set, and the command line.
import { ask } from './api.js';
import { colour, rem } from './chart.js';
import { mainChart } from './charts.js';
import { byId, html, put } from './dom.js';
import { isEdited } from './file.js';
import { toast, toastErrors } from './notices.js';
import { on, question, state } from './state.js';
import { phaseAxes } from './toolbar.js';

function deliver(blob, extension) {
  const href = URL.createObjectURL(blob);
  html('a', { href, download: `${state.model.name}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The main chart with its legend above it and its caption below. */
function chartAsShown() {
  const chart = mainChart.canvas,
    size = rem() * devicePixelRatio;
  const sheet = html('canvas', { width: Math.ceil(chart.width + 2 * size), height: Math.ceil(chart.height + 7 * size) }),
    ctx = sheet.getContext('2d');
  const write = (text, x, y, ink, font) => {
    Object.assign(ctx, { fillStyle: ink, font: `${font}px "Kermack Sans"` });
    ctx.fillText(text, x, y, sheet.width - x - size);
    return x + ctx.measureText(text).width + size;
  };
  ctx.fillStyle = colour('--card');
  ctx.fillRect(0, 0, sheet.width, sheet.height);
  ctx.drawImage(chart, size, 4.2 * size);
  write(
    [state.model.name, state.scenario !== 'baseline' && state.scenario, state.group].filter(Boolean).join(', '),
    size,
    1.9 * size,
    colour('--text'),
    `600 ${1.1 * size}`,
  );
  let x = size;
  for (const mark of document.querySelectorAll('.key :not([aria-pressed="false"]) > .swatch')) {
    const sign = mark.matches('.dot') ? '•' : mark.matches('.dashed') ? '···' : '—';
    x = write(`${sign} ${mark.parentElement.textContent}`, x, 3.5 * size, getComputedStyle(mark).color, `600 ${0.9 * size}`);
  }
  write(byId('method').textContent, size, sheet.height - size, colour('--soft'), 0.8 * size);
  sheet.toBlob(blob => deliver(blob, 'png'));
}

async function download(form) {
  byId('downloads').open = false;
  if (!state.run) return toast('There is no result to download yet.');
  if (form === 'shown') return chartAsShown();
  toast('Preparing the download…', 0);
  const phase =
    state.view === 'phase'
      ? phaseAxes()
          .map(name => (state.group ? `${name}[${state.group.split(',').map(label => `"${label}"`)}]` : name))
          .join()
      : null;
  const answer = await ask('download', { question: { ...question(), form, phase, percent: state.percent } });
  if (answer.cancelled) return;
  if (answer.errors) return toastErrors(answer.errors);
  deliver(answer.file ?? new Blob([answer.text]), form);
  toast(
    [
      state.text !== state.soundText && 'The text has errors, so this is of the last one without any.',
      answer.scenario && answer.scenario !== 'baseline' && `Run it with --scenario ${answer.scenario}.`,
    ]
      .filter(Boolean)
      .join(' ') || null,
    10,
  );
}

export function setUpDownloads() {
  const menu = byId('downloads');
  for (const button of menu.querySelectorAll('button')) button.onclick = () => download(button.dataset.form);
  addEventListener('click', ({ target }) => (menu.open &&= menu.contains(target)));
  menu.onkeydown = ({ key }) => {
    if (key !== 'Escape') return;
    menu.open = false;
    menu.firstElementChild.focus();
  };
  byId('copy').onclick = () =>
    navigator.clipboard.writeText(byId('command').textContent).then(
      () => toast('Copied.', 2),
      () => getSelection().selectAllChildren(byId('command')),
    );
  on('opened run view saved', () => {
    const command = state.run?.command,
      needs = isEdited() && (state.example ? 'Download the model first. ' : 'Save the text first. ');
    put(byId('command'), command && [command, state.percent && ' --fractions']);
    put(byId('command-note'), command && [needs, 'Add --out FILE.csv for the table, or --plot FILE.png for the figure.']);
  });
}
