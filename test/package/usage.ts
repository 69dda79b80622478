// Type-checked against the installed package, and never run.
import { compile, compileFunctions, type JsonValue, LazyArray, parse, type Syntax } from "bytejq";
import { runCommand } from "bytejq/command";
import { fileModules } from "bytejq/node";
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

// @ts-expect-error A bare string is no input.
query.run("1");
// @ts-expect-error The variable is not declared.
query.run({ text: "1" }, { variables: { other: 1 } });
// @ts-expect-error With `bigint`, a result may hold one.
export const plain: JsonValue | undefined = query.first({ text: "1" }, { bigint: true });
