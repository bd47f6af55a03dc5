import 'uplot/dist/uPlot.min.css';
import './styles/base.css';
import './styles/input.css';
import './styles/cards.css';
import './styles/stream.css';
import { Background } from './background.js';
import { byId } from './dom.js';
import { FIRST_SHOWN, InputPanel } from './input-panel.js';
import { keep, kept } from './link.js';
import {
  NOTHING,
  type Analysis,
  type Compacted,
  type Content,
  type Side,
  type Work,
} from './messages.js';
import { Charts } from './views/charts.js';
import { showMessages, showNotices, showVerdict } from './views/notices.js';
import { copy, OutputCard, type Format } from './views/output.js';
import { showSizes } from './views/sizes.js';
import { copyStreamPanel, StreamPanel } from './views/stream-panel.js';

const COMPACTED = 'Compacted EXI';

const analyst = new Background();
/** Compaction has its own worker, so that turning pages need not wait for it. */
const compactor = new Background();
let compacting: Promise<Compacted | undefined> | undefined;

const charts = new Charts();
const outputCard = new OutputCard(makeOutput);
copyStreamPanel('other-');
const streamPanel = (side: Side, prefix: string) =>
  new StreamPanel(prefix, (number) => analyst.run('page', { side, number }));
const streamPanels = { input: streamPanel('input', ''), other: streamPanel('other', 'other-') };
const inputPanel = new InputPanel({
  onStale: abandon,
  onChange: (work) => void update(work).catch(showFailure),
  onFailure: showFailure,
});

async function makeOutput(format: Format): Promise<Content> {
  if (format !== 'compacted-json' && format !== 'compacted-exi')
    return analyst.run('output', format);
  const compacted = await compacting;
  if (!compacted) throw new Error('this pack cannot be compacted under these options');
  return format === 'compacted-json' ? compacted.json : compacted.exi;
}

function setBusy(isBusy: boolean): void {
  byId('main').ariaBusy = String(isBusy);
  // What they show belongs to the last input, which the worker no longer has.
  for (const id of ['stream', 'other-stream', 'output-card', 'messages-card'])
    byId(id).inert = isBusy;
}

function abandon(): void {
  analyst.abandon();
  compactor.abandon();
  setBusy(true);
}

function showInput(analysis: Analysis): void {
  const { boxes } = inputPanel;
  byId('summary').textContent = analysis.summary;
  inputPanel.showSchemas(analysis);
  showNotices(analysis, {
    goTo({ caret, target, side = 'input' }) {
      if (caret) boxes[caret.box].goTo(caret.line, caret.column);
      else streamPanels[side].goTo(target!).catch(showFailure);
    },
    apply({ settings, preferred }) {
      inputPanel.change({ settings: { ...inputPanel.work.settings, ...settings }, preferred });
    },
  });
  const errors = analysis.notices.filter(({ severity }) => severity === 'error');
  const atFault = errors.map(({ caret, side = 'input' }) => caret?.box ?? side);
  for (const [name, box] of Object.entries(boxes))
    box.setInvalid(atFault.some((each) => each === name));
}

function showStreams({ stream, otherStream, notices }: Analysis): void {
  byId('other-stream').hidden = !otherStream;
  byId('main').classList.toggle('comparing', otherStream !== undefined);
  byId('stream-title').textContent = otherStream ? 'A' : 'EXI, bit by bit';
  byId('other-stream-title').textContent = 'B';
  streamPanels.input.show(stream, notices);
  streamPanels.other.show(otherStream, []);
}

function show(analysis: Analysis): void {
  const { sizes, outputs, compaction } = analysis;
  showInput(analysis);
  showVerdict(analysis);
  showSizes(sizes, compaction && COMPACTED);
  byId('charts-card').hidden = !analysis.isPack;
  charts.show(analysis.readings);
  showStreams(analysis);
  compactor.abandon();
  compacting = compaction && compactor.run('compacted', compaction);
  compacting?.then(
    (done) => showSizes([...sizes, { label: COMPACTED, bytes: done?.exi.length }]),
    showFailure,
  );
  outputCard.show(compaction ? [...outputs, 'compacted-json', 'compacted-exi'] : outputs);
  setBusy(false);
}

function showFailure(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  abandon();
  showMessages(NOTHING);
  show({ ...NOTHING, notices: [{ severity: 'error', message }] });
}

function remember(work: Work): void {
  const isLinked = keep(work);
  byId<HTMLButtonElement>('link').disabled = !isLinked;
  byId('link').title = isLinked ? '' : 'The input is too large for a link.';
}

async function update(work: Work): Promise<void> {
  abandon();
  remember(work);
  byId('summary').textContent = 'Reading…';
  const analysis = await analyst.run('analyse', work);
  showMessages(analysis);
  show(analysis);
}

/** The list stays as it is, and keeps the focus. */
async function chooseMessage(message: number): Promise<void> {
  inputPanel.choice = { message };
  remember(inputPanel.work);
  byId('main').ariaBusy = 'true';
  show(await analyst.run('choose', inputPanel.choice));
}

byId('messages').addEventListener('change', ({ target }) => {
  chooseMessage(Number((target as HTMLInputElement).value)).catch(showFailure);
});
byId('link').addEventListener('click', () => void copy(byId('link'), location.href));
addEventListener('hashchange', () => {
  try {
    inputPanel.replace(kept() ?? inputPanel.work);
  } catch (error) {
    showFailure(error);
  }
});
try {
  const work = kept();
  inputPanel.show(work ?? FIRST_SHOWN);
  // The bare address already stands for that.
  if (!work) history.replaceState(null, '', location.href.split('#')[0]);
} catch (error) {
  showFailure(error);
}
