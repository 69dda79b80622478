// Type-checked with Node's types, and never run.
import { createReadStream, createWriteStream } from "node:fs";
import { pipeline as withCallback } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { compile } from "bytejq";
import { runCommand } from "bytejq/command";
import { temporaryStorage } from "bytejq/node";

const query = compile(".");
const { stdin, stdout, stderr } = process;

pipeline(createReadStream("in"), query.stream({ storage: temporaryStorage }), createWriteStream("out"));
pipeline(stdin, query.stream(), query.stream(), createGzip(), stdout);
pipeline(stdin, query.transform, stdout);
withCallback(stdin, query.stream(), stdout, () => {});
runCommand(["."], { stdin, stdout, stderr, signal: AbortSignal.timeout(1) });

// @ts-expect-error A stream is no function.
query.stream()(stdin);
