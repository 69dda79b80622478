import { NO_SOURCE } from "../../jq-subset/value/bytes/source.ts";
import { keyAt, valueAt } from "../../jq-subset/value/bytes/span.ts";
import type { Feed } from "../../jq-subset/value/huge/container.ts";
import { HugeContainer, MAX_HUGE_DEPTH } from "../../jq-subset/value/huge/container.ts";
import type { Place } from "../../jq-subset/value/huge/kept-children.ts";
import type { Shelf } from "../../jq-subset/value/huge/spool.ts";
import type { RunForm } from "../../jq-subset/value/huge/stored-bytes.ts";
import { StoredBytes } from "../../jq-subset/value/huge/stored-bytes.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { END, KEY, START } from "../../tokenizer/tape.ts";
import type { HugeRecords, ReaderOptions, Start } from "../reader.ts";
import { NO_ROOT, ScanWindow } from "./window.ts";

/** Turns a window's roots into records: values, the elements of unwrapped arrays, and huge containers. */
export class Records implements Feed {
  readonly window: ScanWindow;
  /** Whether the last record is an element of a top-level array, or the next will be. */
  isInArray = false;
  hasLeftArray = false;
  /** The innermost huge container that is open. */
  open: HugeContainer | undefined;
  private readonly huge: HugeRecords | undefined;
  private readonly whenDry: () => boolean;
  private readonly lastPlace: Place = {
    source: NO_SOURCE,
    from: 0,
    start: 0,
    end: 0,
    file: undefined,
    origin: 0,
    form: "records",
    stretch: 0,
  };
  private hugeDepth = 0;
  /** Where the last record starts, if it is huge. */
  private hugeStart: Position | undefined;
  private lastEntered: Position | undefined;

  /** `whenDry` is called when a huge container needs bytes that the window lacks. True if it has fed it some. */
  constructor(options: ReaderOptions, whenDry: () => boolean) {
    this.window = new ScanWindow(options);
    this.huge = options.huge;
    this.whenDry = whenDry;
  }

  begin(start: Start): void {
    this.window.begin(start);
    this.lastPlace.file = undefined;
    this.hasLeftArray = false;
    this.reset(start);
  }

  restart(start: Start): void {
    this.window.restart(start);
    this.reset(start);
  }

  private reset({ isInArray = false }: Start): void {
    this.isInArray = isInArray;
    this.open = this.hugeStart = undefined;
    this.hugeDepth = 0;
    this.lastPlace.stretch++;
  }

  backedBy(file: Shelf): void {
    this.lastPlace.file = new StoredBytes(file, this.window.onInvalidUtf8);
  }

  get storedBytes(): Place["file"] {
    return this.lastPlace.file;
  }

  jumpTo(position: Position): void {
    this.window.jumpTo(position);
    this.lastPlace.stretch++;
  }

  /** The record at an entry that the window has given; undefined for a bracket of an unwrapped array. */
  recordAt(entry: number): Value | undefined {
    const { window } = this;
    this.hugeStart = undefined;
    if (!window.isBracket(entry)) return valueAt(window.source, window.tape, entry);
    this.isInArray = !this.isInArray;
    this.hasLeftArray = true;
    this.lastPlace.stretch++;
    return undefined;
  }

  /** For a window that has run dry: the record that it is in, if that has turned out to be huge. */
  hugeRecord(): HugeContainer | undefined {
    const { huge, window } = this;
    if (huge === undefined || !window.isInContainerOver(huge.hugeBytes)) return undefined;
    const { isObject, position } = window.enter(false);
    this.hugeStart = position;
    this.hugeDepth = 1;
    this.open = huge.open(isObject, this);
    return this.open;
  }

  pump(): boolean {
    const { window, open, huge } = this;
    if (open === undefined || huge === undefined) return false;
    const entry = window.next();
    if (entry === NO_ROOT)
      return this.takeHandedOn(open, huge.handedOn()) || this.enterChild(open, huge) || this.whenDry();
    if (window.isBracket(entry)) {
      this.open = --this.hugeDepth === 0 ? undefined : open.parent;
      this.lastPlace.stretch++;
      open.close();
    } else {
      const { source, tape } = window;
      const key = open.isObject ? keyAt(source, tape.words, entry) : undefined;
      open.add(valueAt(source, tape, entry), key, this.placeAt(entry, open.isObject ? "members" : "elements"));
    }
    return true;
  }

  private takeHandedOn(open: HugeContainer, handed: ReturnType<HugeRecords["handedOn"]>): boolean {
    const value = handed?.next();
    if (value !== undefined) open.add(value, undefined, handed?.place());
    return value !== undefined;
  }

  private enterChild(open: HugeContainer, { hugeBytes }: HugeRecords): boolean {
    if (this.hugeDepth >= MAX_HUGE_DEPTH || this.window.damage || !this.window.isInContainerOver(hugeBytes))
      return false;
    const { isObject, key, position } = this.window.enter(open.isObject);
    this.lastEntered = position;
    this.hugeDepth++;
    this.open = new HugeContainer(isObject, open.usesOfChild(key), this, open.keeper);
    open.add(this.open, key, undefined);
    return true;
  }

  /** Of the last record. */
  position(): Position | undefined {
    return this.hugeStart ?? this.window.position();
  }

  childPosition(): Position | undefined {
    return this.window.position() ?? this.lastEntered;
  }

  onInvalidUtf8(isEscape?: boolean): void {
    this.window.onInvalidUtf8(isEscape);
  }

  place(): Place {
    return this.placeAt(this.window.lastEntry, this.isInArray ? "elements" : "records");
  }

  private placeAt(entry: number, form: RunForm): Place {
    const { window, lastPlace: place } = this;
    const { words } = window.tape;
    place.source = window.source;
    place.origin = window.origin;
    place.start = words[entry + START];
    place.from = form === "members" ? words[entry + KEY] - 1 : place.start;
    place.end = words[entry + END];
    place.form = form;
    return place;
  }

  close(): void {
    this.lastPlace.file?.close();
  }
}
