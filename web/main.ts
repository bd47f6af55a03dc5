import 'uplot/dist/uPlot.min.css';
import './styles/base.css';
import './styles/input.css';
import './styles/cards.css';
import './styles/stream.css';
import { Background } from './background.js';
import { byId } from './dom.js';
import { restoreFocus } from './focus.js';
import { InputPanel } from './input-panel.js';
import { keep, kept } from './link.js';
import {
  BLANK,
  NOTHING,
  type Analysis,
  type Marks,
  type Notice,
  type Remedy,
  type Side,
  type View,
  type Work,
} from './messages.js';
import { Charts } from './views/charts.js';
import { showMessages, showNotices, showVerdict } from './views/notices.js';
import { copy, OutputCard } from './views/output.js';
import { showSizes } from './views/sizes.js';
import { copyStreamPanel, StreamPanel } from './views/stream-panel.js';

const COMPACTED = 'Compacted EXI';

const analyst = new Background();
/** Compaction has its own worker, so that turning pages need not wait for it. */
const compactor = new Background();
/** They last until the work or the message changes. */
let marks: Marks = {};

const charts = new Charts();
const outputCard = new OutputCard(
  (side, kind) =>
    side === 'compacted'
      ? compactor.run('compactedOutput', kind)
      : analyst.run('output', { side, kind }),
  remember,
);
copyStreamPanel('other-');
const streamPanel = (side: Side, prefix: string) =>
  new StreamPanel(
    prefix,
    (number) => analyst.run('page', { side, number }),
    (target) => {
      marks[side] = target;
      remember();
    },
  );
const streamPanels = { input: streamPanel('input', ''), other: streamPanel('other', 'other-') };
const inputPanel = new InputPanel({
  onStale: abandon,
  onChange: (work, notices, view) => void update(work, notices, view).catch(showFailure),
  onFailure: showFailure,
});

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

function apply({ settings, schema, files }: Remedy, side: Side, message: number): void {
  const { work } = inputPanel;
  if (files) inputPanel.open(files, side).catch(showFailure);
  else if (settings) inputPanel.change({ message, settings: { ...work.settings, ...settings } });
  else inputPanel.change({ message, chosen: { ...work.chosen, [message]: schema } });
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
    apply: (remedy, { side = 'input' }) => apply(remedy, side, analysis.message),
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
  byId('time-zero').textContent = analysis.isCaptured ? 'the time of capture' : 'now';
  charts.show(analysis.readings);
  showStreams(analysis);
  compactor.abandon();
  if (compaction) {
    compactor
      .run('compact', compaction)
      .then((bytes) => showSizes([...sizes, { label: COMPACTED, bytes }]), showFailure);
  }
  outputCard.show({ ...outputs, compacted: compaction && outputs.input });
  setBusy(false);
  restoreFocus();
}

function showFailure(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  abandon();
  showMessages(NOTHING);
  show({ ...NOTHING, notices: [{ severity: 'error', message }] });
}

function remember(): void {
  const isLinked = keep(inputPanel.work, { marks, output: outputCard.wanted });
  byId<HTMLButtonElement>('link').disabled = !isLinked;
  byId('link').title = isLinked ? '' : 'The input is too large for a link.';
}

async function update(work: Work, notices: Notice[], view?: View): Promise<void> {
  abandon();
  marks = view?.marks ?? {};
  outputCard.wanted = view?.output ?? outputCard.wanted;
  remember();
  byId('summary').textContent = 'Reading…';
  const analysis = await analyst.run('analyse', { work, marks });
  showMessages(analysis);
  show({ ...analysis, notices: [...notices, ...analysis.notices] });
}

/** The list stays as it is, and keeps the focus. */
async function chooseMessage(message: number): Promise<void> {
  inputPanel.selectMessage(message);
  marks = {};
  remember();
  byId('main').ariaBusy = 'true';
  show(await analyst.run('choose', message));
}

/** What `exi web CAPTURE` has put into the page, or else an example. */
function firstWork(): Work {
  const opening = document.getElementById('opening')?.textContent;
  if (!opening) return { ...BLANK, input: EXAMPLES.find(({ isFirstShown }) => isFirstShown)!.text };
  const { input, schemaFiles } = JSON.parse(opening);
  return { ...BLANK, input, schemaFiles };
}

function openAddress(): void {
  try {
    const found = kept();
    if (found) return inputPanel.restore(found.work, found.view);
    if (inputPanel.hasWork) return;
    inputPanel.restore(firstWork());
    // The bare address already stands for that.
    history.replaceState(null, '', location.href.split('#')[0]);
  } catch (error) {
    showFailure(error);
  }
}

byId('messages').addEventListener('change', ({ target }) => {
  chooseMessage(Number((target as HTMLInputElement).value)).catch(showFailure);
});
byId('link').addEventListener('click', () => {
  remember();
  void copy(byId('link'), location.href);
});
addEventListener('hashchange', openAddress);
openAddress();
