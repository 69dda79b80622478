/** jq's builtins in the regex family, so that a caller can tell whether a query needs it without loading it. */
export const REGEX_NAMES: readonly string[] = [
  "test/1",
  "test/2",
  "match/1",
  "match/2",
  "capture/1",
  "capture/2",
  "scan/1",
  "scan/2",
  "split/2",
  "splits/1",
  "splits/2",
  "sub/2",
  "sub/3",
  "gsub/2",
  "gsub/3",
  "_match_impl/3",
];
