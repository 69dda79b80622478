// A subject is tokens between dots. In a pattern, the token `*` stands for any one token, and `>` for one or more.

export function isLiteralSubject(subject: string): boolean {
  return subject.split(".").every((token) => token !== "*" && token !== ">" && /^[^\s\p{Cc}]+$/u.test(token));
}

/** Whether some subject matches both. An absent or empty filter matches everything. */
export function overlaps(pattern: string, filter: string | undefined): boolean {
  if (!filter) return true;
  const left = pattern.split(".");
  const right = filter.split(".");
  for (let at = 0; at < Math.min(left.length, right.length); at++) {
    if (left[at] === ">" || right[at] === ">") return true;
    if (left[at] !== right[at] && left[at] !== "*" && right[at] !== "*") return false;
  }
  return left.length === right.length;
}

/** Where a mapping sends a subject that matches its source. A token that some other function computes becomes `*`. */
export function mapSubject(subject: string, source: string | undefined, destination: string): string {
  const tokens = subject.split(".");
  const pattern = (source || ">").split(".");
  const starred = tokens.filter((_, at) => pattern[at] === "*");
  const mapToken = (token: string): string => {
    if (token === ">") return tokens.slice(pattern.length - 1).join(".");
    const wildcard = /^(?:\$(\d+)|\{\{\s*wildcard\s*\(\s*(\d+)\s*\)\s*\}\})$/i.exec(token);
    if (wildcard !== null) return starred[Number(wildcard[1] ?? wildcard[2]) - 1] ?? "*";
    return token.startsWith("{{") ? "*" : token;
  };
  return destination.split(".").map(mapToken).join(".");
}
