import { getEventListeners } from "node:events";
import { Duplex, PassThrough, Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { encode } from "@msgpack/msgpack";
import { describe, expect, test } from "vitest";
import { compile, HaltError, JsonError, QueryError } from "../../src/index.ts";
import { kindsOf, SCENARIOS } from "../runtimes/stream-contract.js";

const utf8 = (text) => new TextEncoder().encode(text);
const textOf = (stream) => new Response(stream).text();

function* pieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** A source that counts its reads, and stalls after `most` of them. */
function source(text, most = Number.POSITIVE_INFINITY) {
  const state = { reads: 0, cancelled: false };
  state.stream = new ReadableStream(
    {
      pull: (controller) => (state.reads++ < most ? controller.enqueue(utf8(text)) : new Promise(() => {})),
      cancel: (reason) => void Object.assign(state, { cancelled: true, reason }),
    },
    { highWaterMark: 0 },
  );
  return state;
}

async function collect(results, into = []) {
  for await (const result of results) into.push(result);
  return into;
}

test("stream() is a TransformStream", () => expect(compile(".").stream()).toBeInstanceOf(TransformStream));

describe.each(Object.entries(kindsOf(compile)))("%s", (_, kind) => {
  test.each(Object.entries(SCENARIOS))("%s", async (_, [scenario, expected]) => {
    expect(await scenario(kind)).toEqual(expected);
  });

  test.each([
    ["itself", (stream) => stream],
    ["a Duplex", (stream) => Duplex.fromWeb(stream)],
  ])("is a stage of a pipeline as %s", async (_, adapt) => {
    const text = "12345\n".repeat(50_000);
    const input = await kind.encode(text);
    const through = (bytes) =>
      pipeline(Readable.from(pieces(bytes, 100_000)), adapt(kind.create()), (chunks) => collect(chunks));
    expect(Buffer.concat(await through(input)).toString()).toBe(text);
    await expect(through(input.subarray(0, -1))).rejects.toThrow();
  });
});

test.each(["before", "after"])("a signal's abort %s the start fails both ends, with no read", async (when) => {
  const controller = new AbortController();
  if (when === "before") controller.abort("enough");
  const { readable, writable } = compile(".").stream({ signal: controller.signal });
  const ends = Promise.allSettled([readable.getReader().closed, writable.getWriter().closed]);
  controller.abort("enough");
  expect(await ends).toEqual(Array(2).fill({ status: "rejected", reason: "enough" }));
  expect(getEventListeners(controller.signal, "abort")).toEqual([]);
});

test("a stream that has ended leaves no listener on its signal", async () => {
  const { signal } = new AbortController();
  expect(await textOf(new Response("1").body.pipeThrough(compile(".").stream({ signal })))).toBe("1\n");
  expect(getEventListeners(signal, "abort")).toEqual([]);
});

test("an abort ends a write that waits for the reader", async () => {
  const { readable, writable } = compile("repeat(.)").stream();
  const writer = writable.getWriter();
  await writer.write(utf8("1 "));
  const waiting = Promise.allSettled([writer.write(utf8("2 ")), readable.getReader().closed]);
  await writer.abort("enough");
  expect(await waiting).toEqual(Array(2).fill({ status: "rejected", reason: "enough" }));
});

test("a write that ends in the middle of its chunk does not depend on the buffer", async () => {
  const text = `"${"x".repeat(1000)}"\n`.repeat(8000);
  const { readable, writable } = compile(".").stream();
  const writer = writable.getWriter();
  const buffer = utf8(text);
  await writer.write(buffer);
  buffer.fill(0);
  const [output] = await Promise.all([textOf(readable), writer.close()]);
  expect(output === text).toBe(true);
});

test("a close does not wait for output that follows the input's end", async () => {
  const { readable, writable } = compile(".[0] | repeat(.)").stream({ slurp: true });
  const writer = writable.getWriter();
  await writer.write(utf8("1"));
  await writer.close();
  const reader = readable.getReader();
  expect((await reader.read()).value.subarray(0, 4)).toEqual(utf8("1\n1\n"));
  await reader.cancel();
});

test("a slow reader gets every result before a source's error", async () => {
  async function* failing() {
    yield utf8("1\n".repeat(100_000));
    throw new Error("reset");
  }
  let length = 0;
  const slowly = new WritableStream({
    async write(chunk) {
      length += chunk.length;
      await sleep(5);
    },
  });
  await expect(ReadableStream.from(failing()).pipeThrough(compile(".").stream()).pipeTo(slowly)).rejects.toThrow(
    "reset",
  );
  expect(length).toBe(200_000);
});

test.each([
  [".a", {}, utf8('{"a":"é"} {"a":[1.0]} {}'), '"é"\n[1.0]\nnull\n'],
  [".", {}, utf8("12 34"), "12\n34\n"],
  [".", {}, utf8(""), ""],
  [".", { slurp: true }, utf8('"a" {"b":2}'), '["a",{"b":2}]\n'],
  ["[inputs.a]", { nullInput: true }, utf8('{"a":"x"}{"a":[2]}'), '["x",[2]]\n'],
  [".", { inputFormat: "raw", outputFormat: "raw" }, utf8("é\nb"), "é\nb\n"],
  [".", { inputFormat: "raw", slurp: true }, utf8("é\nb"), '"é\\nb"\n'],
  [".a", { inputFormat: "msgpack" }, encode({ a: ["é", 300] }), '["é",300]\n'],
  [".a", { trusted: true, indent: 1 }, utf8('{"a":[1],"b":"}"}'), "[\n 1\n]\n"],
])("%s with %j, wherever chunks end", async (query, options, bytes, expected) => {
  for (const size of [1, 3, 1000]) {
    const output = ReadableStream.from(pieces(bytes, size)).pipeThrough(compile(query).stream(options));
    expect(await textOf(output)).toBe(expected);
  }
});

test("results are still right after their chunks have gone", async () => {
  const rows = Array.from({ length: 30_000 }, (_, n) => ({ n, tags: [`t${n}`] }));
  const input = utf8(rows.map((row) => JSON.stringify(row)).join("\n"));
  expect(await collect(compile(".").runAsync(pieces(input, 50_000)))).toEqual(rows);
  expect(await collect(compile("[inputs]").runAsync(input, { nullInput: true }))).toEqual([rows]);
});

test("a huge document gives results before it ends", async () => {
  function* endless() {
    yield utf8('{"rows":[');
    for (const rows = utf8('{"hit":false},{"hit":true,"n":7},'.repeat(1000)); ; ) yield rows;
  }
  const results = compile(".rows[] | select(.hit) | .n").runAsync(endless());
  expect((await results.next()).value).toBe(7);
  await results.return();
});

test("values come from an async source", async () => {
  const values = Readable.from([{ a: 1 }, { a: 2 }]);
  expect(await collect(compile("add(inputs.a)").runAsync({ values }, { nullInput: true }))).toEqual([3]);
});

test("a result comes out without waiting for more input", async () => {
  const reader = source("1\n", 1).stream.pipeThrough(compile(".").stream()).getReader();
  expect((await reader.read()).value).toEqual(utf8("1\n"));
  await reader.cancel();
});

test("a writer can reuse its buffer once a write has ended", async () => {
  const { readable, writable } = compile(".").stream();
  const output = textOf(readable);
  const writer = writable.getWriter();
  const buffer = new Uint8Array(2);
  for (const text of ["1 ", "2 ", "3 "]) {
    buffer.set(utf8(text));
    await writer.write(buffer);
  }
  await writer.close();
  expect(await output).toBe("1\n2\n3\n");
});

test.each([
  ["an endless source", "tick", "1\n"],
  ["one huge chunk", "tick", "1\n".repeat(1_000_000)],
  ["an endless generator", "repeat(tick)", "1\n"],
])("%s waits for a slow reader, and stops when it cancels", async (_, query, text) => {
  let ticks = 0;
  const input = source(text);
  const functions = { tick: { call: () => ++ticks } };
  const reader = input.stream.pipeThrough(compile(query, { functions }).stream()).getReader();
  expect((await reader.read()).value.length).toBeLessThan(70_000);
  await sleep(20);
  expect(ticks).toBeLessThan(20_000);
  expect(input.reads).toBeLessThan(4);
  await reader.cancel("enough");
  await expect.poll(() => input.reason).toBe("enough");
});

test("cancelling reaches a source that has stalled, or was never read", async () => {
  for (const reads of [true, false]) {
    const input = source("", 0);
    const reader = input.stream.pipeThrough(compile(".").stream()).getReader();
    if (reads) reader.read();
    await sleep(5);
    await reader.cancel();
    await expect.poll(() => input.cancelled).toBe(true);
  }
});

test("an endless generator lets timers run", async () => {
  const output = source("1\n").stream.pipeThrough(compile("repeat(.)").stream());
  await expect(output.pipeTo(new WritableStream(), { signal: AbortSignal.timeout(5) })).rejects.toMatchObject({
    name: "TimeoutError",
  });
});

test.each([
  ["first(inputs)", "1\n"],
  ["label $done | inputs | ., break $done", "1\n"],
  ["2", "2\n"],
])("%s stops reading", async (query, expected) => {
  const input = source("1\n");
  expect(await textOf(input.stream.pipeThrough(compile(query).stream({ nullInput: true })))).toBe(expected);
  await expect.poll(() => input.cancelled).toBe(true);
});

test("break closes a web stream and a Node stream", async () => {
  const web = source("1\n");
  const node = new PassThrough();
  node.write("1\n");
  for (const input of [web.stream, node]) for await (const _ of compile(".").runAsync(input)) break;
  expect([web.cancelled, web.stream.locked, node.destroyed]).toEqual([true, false, true]);
});

test("a signal ends a wait for input, and its listener is removed", async () => {
  const web = source("", 0);
  const node = new PassThrough();
  for (const input of [web.stream, node]) {
    const signal = AbortSignal.timeout(5);
    await expect(collect(compile(".").runAsync(input, { signal }))).rejects.toMatchObject({ name: "TimeoutError" });
    expect(getEventListeners(signal, "abort")).toEqual([]);
  }
  expect([web.cancelled, node.destroyed]).toEqual([true, true]);
});

test.each([
  [".", "1 2 }", JsonError],
  [".", "1 2 [", JsonError],
  ["numbers // error", '1 2 "x" 3', QueryError],
  ["numbers // halt", '1 2 "x" 3', HaltError],
])("%s on %s delivers what came before the error", async (query, text, type) => {
  const chunks = [];
  await expect(collect(new Response(text).body.pipeThrough(compile(query).stream()), chunks)).rejects.toThrow(type);
  expect(Buffer.concat(chunks).toString()).toBe("1\n2\n");
});

test("a source's error comes after its results", async () => {
  async function* failing() {
    yield utf8("1 2 ");
    throw new Error("reset");
  }
  const chunks = [];
  const output = ReadableStream.from(failing()).pipeThrough(compile(".").stream());
  await expect(collect(output, chunks)).rejects.toThrow("reset");
  expect(Buffer.concat(chunks).toString()).toBe("1\n2\n");
});

test("a chunk that is not bytes is refused", async () => {
  await expect(collect(compile(".").runAsync(["1"]))).rejects.toThrow("must be a Uint8Array");
});

test("bad records go to the callback, and the stream goes on", async () => {
  const bad = [];
  const input = pieces(utf8('{"a":1}\n{"a":oops}\n{"a":3}\n'), 5);
  expect(await collect(compile(".a").runAsync(input, { onBadRecord: (record) => bad.push(record) }))).toEqual([1, 3]);
  const position = { offset: 8, line: 2, column: 1 };
  expect(bad).toEqual([{ bytes: utf8('{"a":oops}\n'), position, error: expect.any(JsonError) }]);
});

test("transform is a stage of a pipeline", async () => {
  let output = "";
  await pipeline(Readable.from([utf8('{"a":1}{"a'), utf8('":2}')]), compile(".a").transform, async (chunks) => {
    for await (const chunk of chunks) output += Buffer.from(chunk);
  });
  expect(output).toBe("1\n2\n");
});

test("output is still batched under a signal and a limit on steps", async () => {
  const query = compile(".[]", { limits: { steps: 100 } });
  const chunks = await collect(query.transform(utf8("[1]".repeat(5000)), { signal: new AbortController().signal }));
  expect(Buffer.concat(chunks).toString()).toBe("1\n".repeat(5000));
  expect(chunks.length).toBeLessThan(50);
});

test("a pipeline whose query ends early still gives its results", async () => {
  const input = new PassThrough();
  input.write("1 2 3 ");
  const stage = (chunks) => compile("first(inputs)").transform(chunks, { nullInput: true });
  expect(await pipeline(input.iterator(), stage, (chunks) => collect(chunks))).toEqual([utf8("1\n")]);
  expect(input.destroyed).toBe(true);
});

test("many streams of one query run at once", async () => {
  const query = compile("[inputs.a]");
  const run = (n) => collect(query.runAsync(pieces(utf8(`{"a":"${n}"}`.repeat(3)), 4), { nullInput: true }));
  const names = [..."abcdefghij"];
  for (const _ of [1, 2]) expect(await Promise.all(names.map(run))).toEqual(names.map((n) => [[n, n, n]]));
});

test.each(["before", "after"])("an abort %s the start cancels a source whose output is never read", async (when) => {
  const controller = new AbortController();
  if (when === "before") controller.abort("enough");
  const reason = new Promise((cancel) => {
    new ReadableStream({ cancel }).pipeThrough(compile(".").stream({ signal: controller.signal }));
  });
  controller.abort("enough");
  expect(await reason).toBe("enough");
});
