export const SCHEMA_PATH = "bytejq/schema";

/**
 * `include "bytejq/schema";`. A union is merged as the list of its members, which has at most one array type and one
 * object type, so the result does not depend on the order of the inputs. jq's null is "no value seen".
 */
export const SCHEMA_MODULE = `def typeUnion($a; $b):
  def option($name): $ARGS.named[$name] | . and . != "false";
  def members: if type == "array" and .[0] == "+" then .[1:][] end;
  def merge($other):
    if type == "object" then reduce ($other | keys_unsorted[]) as $key (.; .[$key] = typeUnion(.[$key]; $other[$key]))
    else [typeUnion(.[0]; $other[0]) | values] end;
  def include_type($new):
    if ($new | type) == "string" then . - [$new] + [$new]
    else (map(type) | index($new | type)) as $at | if $at then .[$at] |= merge($new) else . + [$new] end end;
  if $a == null or $a == $b then $b
  elif $b == null then $a
  else
    reduce ($b | members) as $new ([$a | members]; include_type($new))
    | (if any(. == "null") and (option("nullable") | not) then ["null"] else [] end) as $null
    | . - ["null"]
    | if any(. == "JSON") then ["JSON"]
      elif length < 2 then .
      elif option("unions") then sort
      elif all(type == "string") then ["scalar"]
      else ["JSON"] end
    | if . == ["JSON"] then "JSON" else $null + . | if length == 1 then .[0] else ["+"] + . end end
  end;
def typeof:
  if type == "object" then map_values(typeof)
  elif type == "array" then [reduce .[] as $item (null; typeUnion(.; $item | typeof)) | values]
  else type end;
def schema(stream): reduce stream as $item (null; typeUnion(.; $item | typeof));
def schema: if type == "array" then schema(.[]) else typeof end;
`;

/** The module's own functions are the ones that start a line. */
export function isSchemaFunction(name: string): boolean {
  return [":", "("].some((next) => `\n${SCHEMA_MODULE}`.includes(`\ndef ${name}${next}`));
}
