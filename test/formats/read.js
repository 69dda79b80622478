import { eventsInput } from "../../src/formats/events/index.ts";
import { jsonInput } from "../../src/formats/json/index.ts";
import { msgpackInput } from "../../src/formats/msgpack/index.ts";
import { InputPipeline } from "../../src/formats/pipeline.ts";
import { linesInput, textInput } from "../../src/formats/raw/index.ts";
import { seqInput } from "../../src/formats/seq/index.ts";
import { stringify } from "../../src/jq-subset/value/print/stringify.ts";
import { JsonError } from "../../src/tokenizer/json-error.ts";
import { SplittingScanner } from "../../src/tokenizer/splitting-scanner.ts";

const scanner = new SplittingScanner();
const placeOf = ({ line, column, offset }) => `${line}:${column}@${offset}`;

const FORMATS = { json: jsonInput, lines: linesInput, text: textInput, msgpack: msgpackInput };

export function formatOf({ format, stream, streamErrors, seq }) {
  return format ? FORMATS[format] : stream || streamErrors ? eventsInput : seq ? seqInput : jsonInput;
}

export const pipelineFor = (options = {}) => new InputPipeline(formatOf(options), options);

/** Feeds files to a pipeline in chunks whose sizes go round `sizes`, and calls `take` whenever there may be values. */
export function feed(pipeline, files, sizes, take, start) {
  const drain = () => {
    do take();
    while (pipeline.advance());
  };
  let turn = 0;
  for (const file of files) {
    const bytes = Buffer.from(file);
    pipeline.begin(start && { position: start });
    for (let at = 0; at < bytes.length; ) {
      const space = pipeline.space();
      const count = Math.min(space.length, sizes[turn++ % sizes.length], bytes.length - at);
      space.set(bytes.subarray(at, at + count));
      pipeline.commit(count);
      at += count;
      drain();
    }
    pipeline.end();
    drain();
  }
  pipeline.endInput();
  drain();
}

/** All that a reader gives and reports, in order: values as compact JSON, the rest as text. */
export function read(input, options = {}, sizes = [Infinity], show = (value) => stringify(value)) {
  const log = [];
  let skipped;
  const pipeline = pipelineFor({
    borrowScanner: () => scanner,
    onInvalidUtf8: (place) => log.push(`invalid UTF-8 ${placeOf(place)}`),
    onSeqWarning: (message) => log.push(`warning: ${message}`),
    onInvalidLine(line) {
      if (line.isFirst) skipped = { position: line.position, error: line.error, text: "" };
      skipped.text += Buffer.from(line.bytes).toString("latin1");
      const { position, text, error } = skipped;
      if (line.isLast) log.push(`skipped ${placeOf(position)} ${text}: ${error.code} ${placeOf(error)}`);
    },
    ...options,
  });
  const { values, reader } = pipeline;
  try {
    feed(
      pipeline,
      Array.isArray(input) ? input : [input],
      sizes,
      () => {
        for (let value = values.next(); value !== undefined; value = values.next()) log.push(show(value, reader));
      },
      options.start,
    );
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    log.push(`error: ${error.code} ${placeOf(error)}`);
  }
  return log;
}
