import type { TextEdges } from '../../../pipeline/similarity/sets/text-edges.js';
import { OptionError } from '../../../schemas/errors.js';
import { idFault } from '../../../schemas/ids.js';
import { linesOf } from '../text/lines.js';
import { rejectRow, type GraphFile, type TextReader } from './context.js';
import { lineName } from './row-edges.js';

/** A document a line, named by its number or by its own text. Nothing in it is a comment, a header or a quote. */
export class DocumentReader implements TextReader {
  linesSeen = 0;
  private readonly texts: TextEdges;
  private readonly headers: number;
  private readonly selfNamed: boolean;

  constructor(private readonly file: GraphFile) {
    const { graph, reading } = file;
    const { options, texts } = graph;
    if (texts === undefined)
      throw new OptionError('format', 'lines needs --tokens, such as char:3 or word:2');
    this.selfNamed = options.nodeColumn !== undefined;
    if (this.selfNamed && options.nodeColumn !== 1)
      throw new OptionError('nodeColumn', 'must be 1 with lines, which makes each line its own id');
    const columns = ['dimensionColumn', 'timeColumn', 'weightColumn', 'listSeparator'] as const;
    const unfit = columns.find((option) => options[option] !== undefined);
    if (unfit) throw new OptionError(unfit, 'does not apply to lines, which have no columns');
    this.texts = texts;
    this.headers = options.header ? 1 : 0;
    graph.obeyed.add('header');
    reading.format = 'lines';
    reading.header = options.header ? 1 : undefined;
    [reading.node, reading.dimension] = [this.selfNamed ? 'the line' : lineName(file), 'token'];
  }

  read(block: Buffer): void {
    const { graph, reading } = this.file;
    for (const text of linesOf(block)) {
      if (++this.linesSeen <= this.headers) continue;
      if (text.trim() === '') {
        reading.skipped['blank row']++;
        continue;
      }
      const node = this.selfNamed ? text.trim() : String(graph.numberedLines + this.linesSeen);
      const nodeFault = idFault(node);
      const fault = nodeFault ? `the node ${nodeFault}` : this.texts.add(node, text);
      if (fault === undefined) reading.rows++;
      else rejectRow(this.file, this.linesSeen, fault);
    }
  }

  end(): void {
    this.file.graph.numberedLines += this.linesSeen;
  }
}
