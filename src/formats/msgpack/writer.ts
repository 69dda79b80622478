import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import type { Writer } from "../writer.ts";
import { writeMsgpack } from "./encoder.ts";

/** Each value is made aside first: half of one would garble every value after it. */
export function msgpackWriter(out: ByteWriter): Writer {
  const item = new ByteWriter();
  return {
    share: () => null,
    write(value): void {
      item.length = 0;
      item.limit = out.limit;
      writeMsgpack(item, value);
      out.append(item.bytes.subarray(0, item.length));
    },
  };
}
