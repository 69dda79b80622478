// Each job of the process suite, written three times: in jq, in JavaScript and in DuckDB's SQL.
//
// `each` maps a record to an output, or to undefined for none; `end` gives the output that follows the last record;
// `whole` maps a document to its outputs. `sql` is a COPY statement from `$input` to `$output`. `ownFlags` are for
// bytejq alone, and `forJq` has the flags and query of the other jqs where those differ; null if they cannot.

/** Writes the one column as it is, a row a line. */
const asLines = (select) => `COPY (${select}) TO $output (FORMAT csv, HEADER false, QUOTE '', ESCAPE '')`;
const records = (columns) => `read_ndjson($input, columns = {${columns}})`;
const USER = "user: 'STRUCT(id BIGINT)'";

const counts = {};
const ERROR_TIMES = 'select(.level == "error") | .time';
const errorTimes = (options = "") =>
  asLines(`SELECT to_json(time) FROM read_ndjson($input, ${options} columns = {time: 'VARCHAR', level: 'VARCHAR'})
    WHERE level = 'error'`);

export const JOBS = {
  field: {
    input: "logs",
    query: ".user.id",
    each: (record) => record.user.id,
    sql: asLines(`SELECT r.user.id FROM ${records(USER)} r`),
  },
  filter: {
    input: "logs",
    query: 'select(.level == "error")',
    each: (record) => (record.level === "error" ? record : undefined),
    sql: asLines("SELECT json FROM read_ndjson_objects($input) WHERE (json ->> 'level') = 'error'"),
  },
  reshape: {
    input: "logs",
    query: "{time, path: .request.path, user: .user.id, ms}",
    each: ({ time, request, user, ms }) => ({ time, path: request.path, user: user.id, ms }),
    sql: `COPY (SELECT time, request.path AS path, r.user.id AS user, ms
      FROM ${records(`time: 'VARCHAR', request: 'STRUCT(path VARCHAR)', ${USER}, ms: 'DOUBLE'`)} r)
      TO $output (FORMAT json)`,
  },
  count: {
    input: "logs",
    flags: ["-n"],
    query: "reduce inputs as $r ({}; .[$r.service] += 1)",
    each({ service }) {
      counts[service] = (counts[service] ?? 0) + 1;
    },
    end: () => counts,
    sql: asLines(`SELECT json_group_object(service, n)
      FROM (SELECT service, count(*) AS n FROM ${records("service: 'VARCHAR'")} GROUP BY service)`),
  },
  group: {
    input: "logs",
    flags: ["-s"],
    query: "group_by(.service)[] | {service: .[0].service, n: length}",
    sql: `COPY (SELECT service, count(*) AS n FROM ${records("service: 'VARCHAR'")} GROUP BY 1 ORDER BY 1)
      TO $output (FORMAT json)`,
  },
  averages: {
    input: "logs",
    flags: ["-s"],
    query: `map(select(.level != "debug")) | group_by(.service, .level)[]
      | {service: .[0].service, level: .[0].level, ms: (map(.ms) | add / length | floor)}`,
    sql: `COPY (SELECT service, level, floor(avg(ms))::BIGINT AS ms
      FROM ${records("service: 'VARCHAR', level: 'VARCHAR', ms: 'DOUBLE'")} WHERE level != 'debug'
      GROUP BY 1, 2 ORDER BY 1, 2) TO $output (FORMAT json)`,
  },
  users: {
    input: "logs",
    flags: ["-s"],
    query: "group_by(.user.id)[] | {user: .[0].user.id, n: length}",
    sql: `COPY (SELECT r.user.id AS user, count(*) AS n FROM ${records(USER)} r GROUP BY 1 ORDER BY 1)
      TO $output (FORMAT json)`,
  },
  top: {
    input: "logs",
    flags: ["-s"],
    query: "sort_by(-.ms)[:10][] | {time, ms}",
    sql: `COPY (SELECT * FROM ${records("time: 'VARCHAR', ms: 'DOUBLE'")} ORDER BY ms DESC, time LIMIT 10)
      TO $output (FORMAT json)`,
  },
  gzip: { input: "logs", packing: "gzip", query: ERROR_TIMES, forJq: null, sql: errorTimes("compression = 'gzip',") },
  zstd: { input: "logs", packing: "zstd", query: ERROR_TIMES, forJq: null, sql: errorTimes("compression = 'zstd',") },
  messy: {
    input: "messy",
    ownFlags: ["--skip-invalid"],
    query: ERROR_TIMES,
    forJq: { flags: ["-R"], query: `fromjson? | ${ERROR_TIMES}` },
    sql: errorTimes("ignore_errors = true,"),
  },
  events: {
    input: "events",
    query: ".actor.login",
    each: (record) => record.actor.login,
    sql: asLines(`SELECT to_json(actor.login) FROM ${records("actor: 'STRUCT(login VARCHAR)'")}`),
  },
  envelopes: {
    input: "envelopes",
    query: ".data | @base64d | fromjson | .user.id",
    each: (record) => JSON.parse(Buffer.from(record.data, "base64").toString()).user.id,
    sql: asLines(`SELECT decode(from_base64(data)) ->> '$.user.id' FROM ${records("data: 'VARCHAR'")}`),
  },
  document: {
    input: "document",
    query: ".rows[].user.id",
    whole: (document) => document.rows.map((row) => row.user.id),
    sql: asLines(`SELECT r.user.id FROM (SELECT unnest(rows) AS r FROM read_json($input, format = 'unstructured',
      columns = {rows: 'STRUCT(user STRUCT(id BIGINT))[]'}, maximum_object_size = $bytes))`),
  },
};
