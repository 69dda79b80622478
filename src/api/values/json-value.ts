/** A result. `Big` is `bigint` under the `bigint` option. */
export type JsonValue<Big = never> =
  null | boolean | number | Big | string | JsonValue<Big>[] | { [key: string]: JsonValue<Big> };
