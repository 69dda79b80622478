// How another thread hands values on to a fold. One that is still bytes is cut down to what is used, and written as a
// line of JSON; any other goes into a parcel. For each value, the parcel holds:
//
//   IN_JSON, or PLACED with its offset and stretch in the file, or the value itself
//   for each term that has been worked out on it: ANSWER, the term's number, and the list of its outputs

import type { Preview } from "../../jq-subset/compile/terms/terms.ts";
import type { Place } from "../../jq-subset/value/huge/kept-children.ts";
import { bytesToCut, type Projection } from "../../jq-subset/value/huge/projection.ts";
import type { Sieve } from "../../jq-subset/value/huge/sieves.ts";
import type { ParcelWriter } from "../../jq-subset/value/parcel.ts";
import { FREE_TAG } from "../../jq-subset/value/parcel.ts";
import type { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { LINE_FEED } from "../../text/ascii.ts";

export const IN_JSON = FREE_TAG;
export const PLACED = FREE_TAG + 1;
export const ANSWER = FREE_TAG + 2;

/** An answer far larger than its row is likely to be something shared, which the first thread has at hand. */
const ANSWER_BYTES = 2048;
const ANSWER_FACTOR = 8;
const MOST_WASTED = 2;

export interface Handing {
  readonly json: ByteWriter;
  readonly parcel: ParcelWriter;
  readonly projection: Projection;
  /** If set, each output is a pair of a value and its key. */
  readonly sieve: Sieve | undefined;
  readonly previews: readonly Preview[];
  /** How many more answers have been left out than handed on. */
  wasted: number;
}

/** `place` is set if the output is a record of the input, as it was read. */
export function handOn(
  handing: Handing,
  output: Value,
  place: Place | undefined,
): "done" | "dropped" | "undone" | "past-limit" {
  const { parcel, sieve } = handing;
  if (sieve?.passes((output as Value[])[1]) === false) return "dropped";
  const value = sieve === undefined ? output : (output as Value[])[0];
  if (!writeValue(handing, value, place)) return "undone";
  for (const preview of handing.previews) {
    const bytes = place ?? bytesToCut(value);
    const most = ANSWER_BYTES + ANSWER_FACTOR * (bytes === undefined ? 0 : bytes.end - bytes.start);
    for (const [term, outputs] of preview(value, sieve && output)) {
      const { length } = parcel.out;
      parcel.out.byte(ANSWER);
      parcel.count(term);
      const fits = parcel.value(outputs, value, most);
      if (!fits) parcel.out.length = length;
      handing.wasted += fits ? -1 : 1;
    }
  }
  return handing.wasted > MOST_WASTED ? "past-limit" : "done";
}

function writeValue({ json, parcel, projection }: Handing, value: Value, place: Place | undefined): boolean {
  const bytes = place ?? bytesToCut(value);
  if (bytes === undefined) return parcel.value(value);
  projection.write(json, value, bytes.source, bytes.start, bytes.end);
  json.byte(LINE_FEED);
  if (place === undefined || !projection.isWhole) parcel.out.byte(IN_JSON);
  else {
    parcel.out.byte(PLACED);
    parcel.double(place.origin + place.start);
    parcel.count(place.stretch);
  }
  return true;
}
