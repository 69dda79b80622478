import type { Jobs } from "../protocol.ts";
import { Runner } from "./runner.ts";
import { newScratch } from "./scratch.ts";
import { Status } from "./status.ts";
import { size, visible } from "./wording.ts";

/** A page is not told when its download has ended. */
const DOWNLOAD_MILLISECONDS = 10 * 60_000;

interface Destination {
  readonly name: string;
  readonly target: FileSystemFileHandle | undefined;
  deliver?(result: Blob): void;
  discard?(): void;
}

/** The file that the user picks; or else a download, from a temporary file or, failing that, from memory. */
async function destinationFor(name: string): Promise<Destination> {
  if (window.showSaveFilePicker !== undefined) {
    const target = await window.showSaveFilePicker({ suggestedName: name });
    return { name: target.name, target };
  }
  const canWrite = "FileSystemWritableFileStream" in window;
  const scratch = canWrite ? await newScratch() : undefined;
  return {
    name,
    target: await scratch?.folder.getFileHandle("result", { create: true }),
    discard: scratch?.release,
    deliver(result) {
      const href = URL.createObjectURL(new Blob([result], { type: "application/octet-stream" }));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => {
        URL.revokeObjectURL(href);
        scratch?.release();
      }, DOWNLOAD_MILLISECONDS);
    },
  };
}

/** Saves the whole result. It has a worker of its own, so typing does not cancel it. */
export class Saver {
  private readonly runner = new Runner("save");
  private readonly status = new Status("save-status", "saving", () => this.stop());
  private readonly onBusy: (isBusy: boolean) => void;
  private destination: Destination | undefined;

  constructor(onBusy: (isBusy: boolean) => void) {
    this.onBusy = onBusy;
  }

  async save(job: Omit<Jobs["save"], "target">): Promise<void> {
    if (this.runner.isBusy) return;
    const { status } = this;
    let destination: Destination;
    try {
      destination = await destinationFor(`${job.file.name.replace(/(?<=.)\..*/, "")}-result.${job.format}`);
    } catch (error) {
      if (error instanceof DOMException && error.name === "AbortError") return;
      status.begin("");
      return status.end("Nothing was saved", { kind: "other", message: String(error) });
    }
    const name = visible(destination.name);
    let saved: Blob | undefined;
    this.destination = destination;
    this.onBusy(true);
    status.begin(`Saving ${name}…`);
    this.runner.start(
      { ...job, target: destination.target },
      {
        found: (result) => (saved = result),
        progress: (progress) => status.advance(progress, job.file),
        end: (failure, progress) => {
          if (progress !== undefined) status.advance(progress, job.file);
          if (saved === undefined) destination.discard?.();
          else destination.deliver?.(saved);
          status.end(saved === undefined ? "Nothing was saved" : `Saved ${name}, ${size(saved.size)}`, failure);
          this.onBusy(false);
        },
      },
    );
  }

  /** Takes away the report of a save that has ended. */
  dismiss(): void {
    if (!this.runner.isBusy) this.status.hide();
  }

  private stop(): void {
    this.runner.cancel();
    this.destination?.discard?.();
    this.status.end("Stopped: nothing was saved");
    this.onBusy(false);
  }
}
