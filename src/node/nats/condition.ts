/** Lets tasks sleep until something that they test has changed. */
export class Condition {
  private sleepers: (() => void)[] = [];

  async until(isMet: () => boolean): Promise<void> {
    while (!isMet()) await new Promise<void>((wake) => this.sleepers.push(wake));
  }

  changed(): void {
    if (this.sleepers.length === 0) return;
    const { sleepers } = this;
    this.sleepers = [];
    for (const wake of sleepers) wake();
  }
}
