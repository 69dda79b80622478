import type { Failure, Progress } from "../protocol.ts";
import { byId, element } from "./dom.ts";
import { mishaps, pace, visible } from "./wording.ts";

/** The line that tells how a job is going, with its bar, its Stop button and its complaints. */
export class Status {
  private readonly root: HTMLElement;
  private readonly summary = element("span", "summary");
  private readonly pace = element("span", "pace");
  private readonly bar = element("progress", "");
  private readonly stop = element("button", "stop", "Stop");
  private readonly problems = element("div", "problems");

  constructor(id: string, activity: string, onStop: () => void) {
    this.root = byId(id, HTMLElement);
    this.summary.role = "status";
    this.problems.ariaLive = "polite";
    this.bar.ariaLabel = `Progress of ${activity}`;
    this.stop.ariaLabel = `Stop ${activity}`;
    this.stop.onclick = onStop;
    this.root.append(element("div", "line", this.summary, this.pace, this.stop), this.bar, this.problems);
  }

  begin(summary: string): void {
    this.setState("running");
    this.say(summary);
    this.pace.textContent = "";
    this.bar.value = 0;
    this.problems.replaceChildren();
  }

  say(summary: string): void {
    this.summary.textContent = summary;
  }

  advance(progress: Progress, file: File): void {
    this.bar.value = progress.bytesRead / Math.max(file.size, 1);
    this.pace.textContent = progress.bytesRead > 0 ? pace(progress, file) : "";
    this.problems.replaceChildren(...mishaps(progress).map((text) => element("p", "warning", visible(text))));
  }

  end(summary: string, failure?: Failure): void {
    this.say(summary);
    if (failure !== undefined) this.problems.prepend(element("p", "error", visible(failure.message)));
    this.setState(failure === undefined ? "done" : "failed");
  }

  hide(): void {
    delete this.root.dataset.state;
  }

  private setState(state: "running" | "done" | "failed"): void {
    this.root.dataset.state = state;
    // A screen reader waits for the end, and does not read out every count on the way.
    this.root.ariaBusy = String(state === "running");
  }
}
