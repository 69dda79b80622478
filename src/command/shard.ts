// `--shard K/N`: a record belongs to the shard in whose byte range its line starts.
import type { Shard } from "./arguments.ts";
import { Failure, Status } from "./failure.ts";
import type { Outcome } from "./outcome.ts";
import type { Run } from "./run.ts";

export async function readShard(_run: Run, _shard: Shard): Promise<Outcome> {
  throw new Failure(Status.Usage, "--shard is not built yet");
}
