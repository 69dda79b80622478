/** The builtins of the dates family, so that a caller can tell whether a query needs it without loading it. */
export const DATE_NAMES: readonly string[] = [
  ...["mktime/0", "gmtime/0", "localtime/0", "strftime/1", "strflocaltime/1", "strptime/1"],
  ...["todate/0", "todateiso8601/0", "fromdate/0", "fromdateiso8601/0"],
];
