import type { Ingest, Outcome } from '../../ingest.js';
import type { Origin } from '../../origin.js';
import { NOT_FOUND, NOT_POST } from '../../refusal.js';
import { uintOption } from './message.js';
import { blockOption, OPTION, refuse, whenSettled, type Reply, type Request } from './request.js';
import { Uploads } from './uploads.js';

const [GET, POST, PUT] = ['0.01', '0.02', '0.03'];
const LINK_FORMAT = 40;
const CHANGED: Reply = { code: '2.04' };

/** `/senml` and `/.well-known/core`. */
export class Resources {
  readonly uploads: Uploads;

  constructor(
    private readonly ingest: Ingest,
    private readonly needsOscore: boolean,
  ) {
    this.uploads = new Uploads(ingest.maxBytes);
  }

  /** The result is a promise only if a write has begun. */
  serve(request: Request): Reply | Promise<Reply> {
    const { code, source, refusal } = request;
    if (refusal !== undefined) return refuse(refusal);
    if (request.bytes('OSCORE') !== undefined) {
      return refuse({ cause: 'bad-option', reason: 'option OSCORE is not supported' });
    }
    if (![GET, POST, PUT].includes(code)) return refuse(NOT_POST);
    const [first, ...rest] = request.texts('Uri-Path');
    if (first === '.well-known' && rest.join('/') === 'core') return this.discover(request);
    if (this.needsOscore && source.sender === undefined) {
      return refuse({ cause: 'unauthorized', reason: 'protect the request with OSCORE' });
    }
    if (first !== 'senml' || (rest.length > 0 && !this.ingest.takesPath)) return refuse(NOT_FOUND);
    return code === GET ? refuse(NOT_POST) : this.post(request, originOf(request, rest));
  }

  private post(request: Request, origin: Origin): Reply | Promise<Reply> {
    const type = this.ingest.typeOf(request.uint('Content-Format') ?? '');
    if (type === undefined) {
      const reason = `use Content-Format ${this.ingest.contentFormats.join(', ')}`;
      return refuse({ cause: 'bad-format', reason });
    }
    const refusal = this.ingest.admit(origin);
    if (refusal !== undefined) return refuse(refusal);
    return this.uploads.receive<Reply>(request, (body) =>
      whenSettled(this.ingest.accept(body, type, origin), replyTo),
    );
  }

  /** RFC 6690, and RFC 8613 section 9. */
  private discover(request: Request): Reply {
    if (request.code !== GET) return refuse({ cause: 'bad-method', reason: 'use GET' });
    if ((request.uint('Accept') ?? LINK_FORMAT) !== LINK_FORMAT) {
      return refuse({ cause: 'not-acceptable', reason: 'accept application/link-format' });
    }
    const links = Buffer.from(
      `</senml>;ct="${this.ingest.contentFormats.join(' ')}"${this.needsOscore ? ';osc' : ''}`,
    );
    const options = [uintOption(OPTION['Content-Format'], LINK_FORMAT)];
    const block = request.block('Block2');
    if (block === undefined) return { code: '2.05', options, payload: links };

    const start = block.number * block.size;
    const end = start + block.size;
    if (start >= links.length) {
      return refuse({ cause: 'bad-option', reason: `there is no block ${block.number}` });
    }
    options.push(blockOption('Block2', { ...block, more: end < links.length }));
    return { code: '2.05', options, payload: links.subarray(start, end) };
  }
}

function originOf(request: Request, path: string[]): Origin {
  const { address, sender } = request.source;
  const query = new URLSearchParams();
  for (const argument of request.texts('Uri-Query')) {
    const [name, ...value] = argument.split('=');
    query.append(name, value.join('='));
  }
  return { address, sender, query, path: path.length > 0 ? path.join('/') : undefined };
}

function replyTo(outcome: Outcome): Reply {
  return outcome === undefined ? CHANGED : refuse(outcome);
}
