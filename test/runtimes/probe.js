// What every runtime is asked to do. It imports the built package by name, and uses web standards only.
import { compile } from "bytejq";
import { compression } from "bytejq/compression";
import { compile as compileCore } from "bytejq/core";
import { dates } from "bytejq/dates";
import { msgpack } from "bytejq/msgpack";
import { regex } from "bytejq/regex";
import { selector } from "bytejq/selectors";
import { breaches, kindsOf } from "./stream-contract.js";

const utf8 = (text) => new TextEncoder().encode(text);
const NULL = { value: null };
const fromBase64 = (text) => Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
/** `[7,7,7,7,7,7,7,7,7,7,7,7,7,7,7,7,7,7,7,7]`, from the gzip and zstd programs. */
const GZIP = fromBase64("H4sIAAAAAAAAA4s21yEKxgIA+cbaDSkAAAA=");
const ZSTD = fromBase64("KLUv/QRYVQAAIFs3LF0BAHrcENNK/6U=");

let kernelScans = 0;
if (typeof WebAssembly === "object") {
  const { Instance } = WebAssembly;
  WebAssembly.Instance = class {
    constructor(module, imports) {
      const { exports } = new Instance(module, imports);
      const scan = (...args) => {
        kernelScans++;
        return exports.scan(...args);
      };
      this.exports = "scan" in exports ? { ...exports, scan } : exports;
    }
  };
}

function endless(text, onCancel) {
  return new ReadableStream({ pull: (controller) => controller.enqueue(utf8(text)), cancel: onCancel });
}

async function textOf(stream) {
  const reader = stream.getReader();
  let text = "";
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      text += new TextDecoder().decode(read.value);
    }
    return text;
  } catch (error) {
    return text + error.name;
  }
}

function nameOfError(action) {
  return Promise.resolve()
    .then(action)
    .catch((error) => error.name);
}

/** Resolves once an endless source has been cancelled. */
async function stopsReading(use) {
  let result;
  await new Promise((cancelled) => {
    result = use(endless("1\n", cancelled));
  });
  return result;
}

/** Writes each text from one reused buffer, then fails the stream. */
async function writeByHand(texts) {
  const { readable, writable } = compile(".").stream();
  const output = textOf(readable);
  const writer = writable.getWriter();
  const buffer = new Uint8Array(8);
  for (const text of texts) await writer.write(buffer.subarray(0, new TextEncoder().encodeInto(text, buffer).written));
  await writer.abort(new Error("reset"));
  return output;
}

async function cancelWhileWaiting() {
  const { readable, writable } = compile(".").stream();
  const reader = readable.getReader();
  reader.read();
  await new Promise((resolve) => setTimeout(resolve, 5));
  await reader.cancel(new Error("enough"));
  return nameOfError(() => writable.getWriter().write(utf8("1 ")));
}

/** The sum of the array in `packed`, read whole and as a stream. */
async function sums(packed) {
  const query = compile("add");
  return [
    await nameOfError(() => query.first(packed)),
    await textOf(new Blob([packed]).stream().pipeThrough(query.stream())),
  ];
}

export async function probe() {
  const document = '{"rows":[{"hit":true,"n":"é😀"},{"hit":false},{"hit":1,"n":{"a":1.0}}]}';
  const query = compile(".rows[] | select(.hit) | .n");
  const deep = `${"[".repeat(10_000)}${"]".repeat(10_000)}`;
  return {
    run: [...query.run(utf8(document))],
    stream: await textOf(new Blob([document, "}"]).stream().pipeThrough(query.stream())),
    firstStops: await stopsReading((source) =>
      textOf(source.pipeThrough(compile("first(inputs)").stream({ nullInput: true }))),
    ),
    cancelStops: await stopsReading(async (source) => {
      const reader = source.pipeThrough(compile("repeat(.)").stream()).getReader();
      const { value } = await reader.read();
      await reader.cancel();
      return value.length;
    }),
    breakStops: await stopsReading(async (source) => {
      for await (const value of compile(".").runAsync(source)) return value;
    }),
    byHand: await writeByHand(["1 2", "", "3 4 "]),
    cancelled: await cancelWhileWaiting(),
    breaches: await breaches(kindsOf(compile)["stream()"]),
    builtins: compile('gsub("(?<x>b+)"; .x | ascii_upcase) + (0 | todate)').first({ value: "abb\ud800" }),
    deep: compile(".").text({ value: compile(".").first({ text: deep }) }) === `${deep}\n`,
    schema: compile('include "bytejq/schema"; schema').first({ text: "[1,null]" }),
    selector: new TextDecoder().decode(selector(".rows[1]").apply(utf8(document))),
    gzip: await sums(GZIP),
    zstd: await sums(ZSTD),
    core: compileCore('[(add | todate | test("02:20")), ("kQc=" | @base64d | frommsgpack)]', {
      features: [regex, dates, compression, msgpack],
    }).first(GZIP),
    bareCore: await nameOfError(() => compileCore(".").first(GZIP)),
    limit: await nameOfError(() => compile("[range(1e12)]", { limits: { steps: 1000 } }).first(NULL)),
    abort: await nameOfError(() =>
      compile("def f: f; f")
        .runAsync(NULL, { signal: AbortSignal.timeout(20) })
        .next(),
    ),
    usesKernel: kernelScans > 0,
  };
}
