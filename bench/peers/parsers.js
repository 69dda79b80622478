// The in-process peers. Each loads to a function that takes NDJSON bytes and a path of keys, prepares what is not
// timed, and returns the task: to list the value at that path in every record.
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";

const decoder = new TextDecoder();
const linesOf = (bytes) => decoder.decode(bytes).trimEnd().split("\n");
const follow = (value, keys) => keys.reduce((inner, key) => inner[key], value);

export function versionOf(name) {
  const places = ["./", "../../"].map((root) => new URL(`${root}node_modules/${name}/package.json`, import.meta.url));
  return JSON.parse(readFileSync(places.find(existsSync), "utf8")).version;
}

export const parseLines = (bytes, keys) => () => linesOf(bytes).map((line) => follow(JSON.parse(line), keys));

export const PARSERS = {
  async simdjson() {
    const { lazyParse } = (await import("simdjson")).default;
    // Without its compiled addon, the package quietly stands in with JSON.parse.
    if (!lazyParse) throw new Error("its addon is not built");
    return (bytes, keys) => {
      const path = keys.join(".");
      return () => linesOf(bytes).map((line) => lazyParse(line).valueForKeyPath(path));
    };
  },

  async "@msgpack/msgpack"() {
    const { Decoder, encode } = await import("@msgpack/msgpack");
    return (bytes, keys) => {
      const packed = new Uint8Array(Buffer.concat(linesOf(bytes).map((line) => encode(JSON.parse(line)))));
      const unpacker = new Decoder();
      return () => Array.from(unpacker.decodeMulti(packed), (record) => follow(record, keys));
    };
  },

  async "@streamparser/json"() {
    const { JSONParser } = await import("@streamparser/json");
    return (bytes, keys) => () => {
      const values = [];
      const parser = new JSONParser({ paths: [`$.${keys.join(".")}`], keepStack: false, separator: "" });
      parser.onValue = ({ value }) => values.push(value);
      parser.write(bytes);
      return values;
    };
  },

  async "stream-json"() {
    const { pick } = await import("stream-json/filters/pick.js");
    const { default: Assembler } = await import("stream-json/assembler.js");
    return (bytes, keys) => async () => {
      const values = [];
      const tokens = pick.withParserAsStream({ filter: keys.join("."), jsonStreaming: true, streamValues: false });
      Assembler.connectTo(tokens, { onDone: ({ current }) => values.push(current) });
      await once(tokens.end(bytes), "end");
      return values;
    };
  },

  async "jq-wasm"() {
    const jq = await (await import("jq-wasm")).loadJq();
    return (bytes, keys) => () => jq.json(decoder.decode(bytes), `.${keys.join(".")}`);
  },
};
