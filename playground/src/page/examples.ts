// Made-up files. They are generated from a fixed seed, so a link gives everyone the same results.
import type { QuerySpec, Reading } from "../protocol.ts";

export interface Example {
  readonly title: string;
  readonly query: QuerySpec;
  readonly reading?: Partial<Reading>;
  make(): File | Promise<File>;
}

class Dice {
  private state = 1;

  /** From 0 up to `limit`. This is Lehmer's generator, whose products are exact in a double. */
  below(limit: number): number {
    this.state = (this.state * 48271) % 2147483647;
    return Math.floor((this.state / 2147483647) * limit);
  }

  /** Earlier choices come more often. */
  pick<Choice>(...choices: Choice[]): Choice {
    return choices[Math.min(this.below(choices.length), this.below(choices.length))];
  }
}

function generate<Item>(count: number, make: (dice: Dice, index: number) => Item): Item[] {
  const dice = new Dice();
  return Array.from({ length: count }, (_, index) => make(dice, index));
}

const time = (seconds: number): string => new Date(Date.UTC(2025, 2, 14, 9) + seconds * 1000).toISOString();

function request(dice: Dice, index: number): string {
  const status = dice.below(25) === 0 ? dice.pick(500, 503, 504) : dice.pick(200, 200, 200, 201, 304, 404);
  const record = {
    ts: time(index / 8),
    level: status >= 500 ? "error" : status >= 400 ? "warn" : "info",
    service: dice.pick("api", "search", "checkout", "auth"),
    http: {
      method: dice.pick("GET", "GET", "POST", "DELETE"),
      path: `/v1/${dice.pick("items", "carts", "users")}/${dice.below(900)}`,
      status,
    },
    ms: (20 + dice.below(status >= 500 ? 30000 : 2500)) / 10,
    user: dice.below(5) === 0 ? null : { id: 1000 + dice.below(400), plan: dice.pick("free", "team", "enterprise") },
    error: status >= 500 ? dice.pick("upstream timed out", "pool exhausted", "deadlock") : undefined,
  };
  return `${JSON.stringify(record)}\n`;
}

function order(dice: Dice, index: number): object {
  const item = () => ({
    sku: dice.pick("kettle", "teapot", "mug", "strainer", "caddy"),
    quantity: 1 + dice.below(4),
    cents: 450 + 50 * dice.below(80),
  });
  return {
    id: 70001 + index,
    placed: time(index * 97),
    city: dice.pick("Lisboa", "Kraków", "東京", "Montréal", "Αθήνα"),
    gift: dice.below(9) === 0,
    items: Array.from({ length: 1 + dice.below(3) }, item),
  };
}

function containerLine(dice: Dice, index: number): string {
  if (dice.below(40) === 0) return `queue-1  | ${dice.pick("reconnecting to the broker", "heartbeat missed")}\n`;
  const job = { kind: dice.pick("thumbnail", "email", "export"), attempt: dice.pick(1, 1, 1, 2, 3) };
  const record = { time: time(index), job, outcome: dice.pick("done", "done", "retry", "failed") };
  return `worker-${1 + dice.below(3)} | ${JSON.stringify(record)}\n`;
}

async function gzipped(lines: string[], name: string): Promise<File> {
  const packed = new Blob(lines).stream().pipeThrough(new CompressionStream("gzip"));
  return new File([await new Response(packed).blob()], name);
}

export const EXAMPLES: readonly Example[] = [
  {
    title: "A service's log",
    query: {
      text: 'select(.level == "error" and .ms > 2000)\n| {ts, service, status: .http.status, error}',
      mode: "each",
    },
    make: () => new File(generate(20_000, request), "requests.ndjson"),
  },
  {
    title: "Percentiles, from gzip",
    query: {
      text: "group_by(.service)[]\n| (map(.ms) | sort) as $ms\n| {service: .[0].service, n: length, p50: $ms[length * 0.5 | floor], p99: $ms[length * 0.99 | floor]}",
      mode: "slurp",
    },
    make: () => gzipped(generate(20_000, request), "requests.ndjson.gz"),
  },
  {
    title: "One document of orders",
    query: { text: ".orders[]\n| {id, city, total: (.items | map(.quantity * .cents) | add / 100)}", mode: "each" },
    make: () => new File([JSON.stringify({ currency: "EUR", orders: generate(2000, order) }, null, 2)], "orders.json"),
  },
  {
    title: "A messy container log",
    query: {
      text: 'reduce (inputs | select(.outcome == "failed")) as $line\n  ({}; .[$line.job.kind] += 1)',
      mode: "null",
    },
    reading: { stripPrefix: true, skipInvalid: true },
    make: () => new File(generate(5000, containerLine), "compose.log"),
  },
];
