import type { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { stringify } from "../../jq-subset/value/print/stringify.ts";
import type { JqObject, Value } from "../../jq-subset/value/value.ts";
import type { Writer, WriterOptions } from "../writer.ts";
import { NewColumnError, OutputError } from "../writer.ts";
import type { DelimitedLayout } from "./delimited.ts";
import { headerOf, recordOf } from "./records.ts";

/** Writes each row as it comes, under a header from the first object. */
export class TableWriter implements Writer {
  private readonly out: ByteWriter;
  private readonly layout: DelimitedLayout;
  private readonly options: WriterOptions;
  /** By key. */
  private columns: Map<string, number> | undefined;

  constructor(out: ByteWriter, layout: DelimitedLayout, options: WriterOptions) {
    const { shared } = options;
    this.out = out;
    this.layout = layout;
    this.options = options;
    if (Array.isArray(shared)) this.columns = new Map(shared.map((key, column) => [key, column]));
  }

  share(): string[] | null {
    return this.columns === undefined ? null : [...this.columns.keys()];
  }

  write(value: Value): void {
    const { layout } = this;
    const record = recordOf(value, layout.name, this.options);
    const text = Array.isArray(record) ? layout.line(record.map((cell) => layout.cell(cell))) : this.linesOf(record);
    this.out.text(`${text}\n`);
  }

  private linesOf({ keys, values }: JqObject): string {
    const { layout, options } = this;
    const isFirst = this.columns === undefined;
    if (isFirst && options.shared !== undefined) throw new OutputError("only the first writer may write the header");
    const columns = this.columns ?? new Map(headerOf(keys, options).map((key, column) => [key, column]));
    const cells: string[] = new Array(columns.size).fill("");
    for (let slot = 0; slot < keys.length; slot++) {
      const column = columns.get(keys[slot]);
      if (column === undefined) {
        throw new NewColumnError(
          `the key ${stringify(keys[slot])} is not in the ${layout.name} header, which comes from the first object; ` +
            "name the columns in the filter, as in {a, b}",
        );
      }
      cells[column] = layout.cell(values[slot]);
    }
    this.columns = columns;
    return isFirst ? [...layout.head([...columns.keys()]), layout.line(cells)].join("\n") : layout.line(cells);
  }
}
