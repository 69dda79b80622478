// Type-checked against the installed package, and never run.
import { compile, compileFunctions, type JsonValue, LazyArray, parse, type Syntax } from "bytejq";
import { runCommand } from "bytejq/command";
import { compression } from "bytejq/compression";
import { compile as compileCore, type Feature } from "bytejq/core";
import { dates } from "bytejq/dates";
import { msgpack } from "bytejq/msgpack";
import { fileModules } from "bytejq/node";
import { regex } from "bytejq/regex";
import { selector } from "bytejq/selectors";

class Ones extends LazyArray {
  length = () => 3;
  index = () => 1;
}

const query = compile("shout($mark)", {
  variables: ["mark"],
  functions: {
    shout: { arity: 1, call: (text: string, mark: string) => text + mark },
    twice: { generate: (input) => [input, input] },
  },
  modules: fileModules("jq"),
});
const variables = { mark: "!" };

export const values: JsonValue[] = [...query.run({ value: new Ones() }, { variables })];
export const exact: JsonValue<bigint> | undefined = query.first({ text: "1" }, { variables, bigint: true });
export const response = new Response(new Response("1").body?.pipeThrough(query.stream({ variables })));
export const printed = new Response(query.bytes({ text: "1" }, { variables }));
export const tree: Syntax.Program = parse(".");
export const text: string = compileFunctions({}).f("1");
export const others = [runCommand, selector];

const features: Feature[] = [regex, dates, compression, msgpack];
const core = compileCore(tree, { features });

interface Row {
  id: number;
}
export const rows: Row[] = [...core.run<Row>({ text: "" })];
export const row: Row | undefined = compile(tree).first<Row>({ text: "" }, { bigint: true });
export const later: AsyncIterable<Row> = core.runAsync<Row>(new Blob([]));
export const flag: boolean | undefined = core.first<boolean>({ text: "" });
export const named: JsonValue<bigint> | undefined = core.first<true>({ text: "" }, { bigint: true });

// @ts-expect-error `true` names the `bigint` option, not the result.
export const notTrue: true | undefined = core.first<true>({ text: "" }, { bigint: true });
// @ts-expect-error A result has no type that the caller has not named.
export const unnamed: Row | undefined = core.first({ text: "" });
// @ts-expect-error A bare string is no input, whatever the results.
core.run<Row>("1");
// @ts-expect-error A bare string is no input.
query.run("1");
// @ts-expect-error The variable is not declared.
query.run({ text: "1" }, { variables: { other: 1 } });
// @ts-expect-error With `bigint`, a result may hold one.
export const plain: JsonValue | undefined = query.first({ text: "1" }, { bigint: true });
