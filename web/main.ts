import 'uplot/dist/uPlot.min.css';
import './style.css';
import { Background } from './background.js';
import { byId } from './dom.js';
import { InputPanel } from './input-panel.js';
import type { Analysis, Job } from './messages.js';
import { Charts } from './views/charts.js';
import { showNotices } from './views/notices.js';
import { showSizes } from './views/sizes.js';
import { StreamPanel } from './views/stream-panel.js';

const NOTHING: Analysis = {
  summary: '',
  notices: [],
  omittedNotices: 0,
  sizes: [],
  canCompact: false,
};
const COMPACTED = 'Compacted EXI';

const analyst = new Background();
/** Compaction has its own worker, so that turning pages need not wait for it. */
const compactor = new Background();
const charts = new Charts();
const streamPanel = new StreamPanel((number) => analyst.run('page', number));
const inputPanel = new InputPanel({
  onStale: abandon,
  onChange: (job) => void update(job).catch(showFailure),
  onFailure: showFailure,
});

function setBusy(isBusy: boolean): void {
  byId('main').setAttribute('aria-busy', String(isBusy));
  // What it shows belongs to the last input, whose pages the worker no longer has.
  byId('stream').inert = isBusy;
}

function abandon(): void {
  analyst.abandon();
  compactor.abandon();
  setBusy(true);
}

function show(analysis: Analysis): void {
  const { notices, sizes, canCompact } = analysis;
  const { boxes } = inputPanel;
  byId('summary').textContent = analysis.summary;
  showNotices(analysis, ({ caret, target }) => {
    if (caret) boxes[caret.box].goTo(caret.line, caret.column);
    else void streamPanel.goTo(target!).catch(showFailure);
  });
  const errors = notices.filter(({ severity }) => severity === 'error');
  const isSchemaBad = errors.some(({ caret }) => caret?.box === 'schema');
  boxes.schema.setInvalid(isSchemaBad);
  boxes.input.setInvalid(errors.length > 0 && !isSchemaBad);
  showSizes(sizes, canCompact ? COMPACTED : undefined);
  charts.show(analysis.readings);
  streamPanel.show(analysis.stream, notices);
  setBusy(false);
}

function showFailure(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  abandon();
  show({ ...NOTHING, notices: [{ severity: 'error', message }] });
}

async function update(job: Job | undefined): Promise<void> {
  abandon();
  if (!job) return show(NOTHING);
  byId('summary').textContent = 'Reading…';
  const analysis = await analyst.run('analyse', job);
  show(analysis);
  if (!analysis.canCompact) return;
  const bytes = await compactor.run('compactedSize', job);
  showSizes([...analysis.sizes, { label: COMPACTED, bytes }]);
}

inputPanel.showExample(EXAMPLES.findIndex(({ isFirstShown }) => isFirstShown));
