// Turns a run's input into the driver's.

import { BufferIntake, isPlainJson } from "../../driver/input/buffer-intake.ts";
import type { Consumer } from "../../driver/input/consumer.ts";
import { FileIntake } from "../../driver/input/file-intake.ts";
import type { InputFile, InputHooks } from "../../driver/input/input-file.ts";
import type { Intake } from "../../driver/input/intake.ts";
import { ValueIntake } from "../../driver/input/value-intake.ts";
import type { Eventually } from "../../formats/byte-source.ts";
import { bytesSource, chunkSource, whenDone } from "../../formats/byte-source.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { FeatureParts } from "../feature.ts";
import { decodersOf } from "../feature.ts";
import type { BadRecord, RunOptions } from "../options.ts";
import { fromJs } from "../values/from-js.ts";
import type { GivenInput } from "./sources.ts";
import { bytesOf } from "./sources.ts";

const EMPTIES_PER_TURN = 1024;

/** Gives the next piece of an input that is not all at hand. */
export type NextPiece = () => Eventually<IteratorResult<unknown>>;

function chunksFrom(nextPiece: NextPiece): AsyncIterator<Uint8Array> {
  let empties = 0;
  return {
    async next() {
      const { done, value } = await nextPiece();
      const chunk = done ? undefined : bytesOf(value);
      // Empty chunks never reach the run, which would otherwise give timers their turn.
      if (chunk?.length === 0 && ++empties % EMPTIES_PER_TURN === 0)
        await new Promise((resolve) => setTimeout(resolve, 1));
      if (chunk !== undefined) return { value: chunk };
      if (done) return { done, value: undefined };
      throw new TypeError(`a chunk of input must be a Uint8Array, not of type ${typeof value}`);
    },
  };
}

/** A long line comes in parts. */
function badRecordsTo(onBadRecord: (record: BadRecord) => void): InputHooks["onInvalidLine"] {
  const whole = new ByteWriter(0);
  let start: Omit<BadRecord, "bytes"> | undefined;
  return (line) => {
    if (line.isFirst) start = { position: line.position, error: line.error };
    whole.append(line.bytes);
    if (line.isLast && start !== undefined) onBadRecord({ bytes: whole.take(), ...start });
  };
}

export function intakeOf(
  consumer: Consumer,
  input: GivenInput,
  nextPiece: NextPiece,
  features: readonly FeatureParts[],
  { onBadRecord }: RunOptions,
): Intake {
  const { plan } = consumer;
  if (input.kind === "values") {
    const pull = (): Eventually<Value | undefined> =>
      whenDone(nextPiece(), ({ done, value }) => (done ? undefined : fromJs(value)));
    return new ValueIntake(pull, plan.settings.unwrap === true);
  }
  if (input.kind === "bytes" && isPlainJson(input.bytes, plan))
    return new BufferIntake(input.bytes, plan.settings.trusted);
  const file: InputFile =
    input.kind === "bytes"
      ? { open: () => bytesSource(input.bytes), isAtHand: true }
      : { open: () => chunkSource(chunksFrom(nextPiece), () => {}) };
  return new FileIntake(consumer, [file], {
    decoders: decodersOf(features),
    onInvalidLine: onBadRecord && badRecordsTo(onBadRecord),
  });
}
