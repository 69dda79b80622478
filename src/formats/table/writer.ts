import type { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { stringify } from "../../jq-subset/value/print/stringify.ts";
import type { Shape } from "../../jq-subset/value/shape.ts";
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
  /** One whose keys are just the columns, in their order. */
  private usualShape: Shape | undefined;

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
    const cells = Array.isArray(record) ? record : record.shape === this.usualShape ? record.values : undefined;
    if (cells !== undefined && layout.writeIfPlain(this.out, cells)) return;
    const text = Array.isArray(record) ? layout.line(record.map((cell) => layout.cell(cell))) : this.linesOf(record);
    this.out.text(`${text}\n`);
  }

  private linesOf({ keys, values, shape }: JqObject): string {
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
    const isUsual =
      shape.shared && keys.length === columns.size && keys.every((key, slot) => columns.get(key) === slot);
    if (isUsual) this.usualShape = shape;
    return isFirst ? [...layout.head([...columns.keys()]), layout.line(cells)].join("\n") : layout.line(cells);
  }
}
