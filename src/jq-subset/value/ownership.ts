// Updates in place, without reference counts.
//
// A container is *owned* while exactly one running update can reach it. An update that the compiler has marked as
// owning (see compile/ownership.ts) marks each container that it copies, and changes a marked one in place. Before
// any other reference to an owned value is kept, the value is released, and the next update copies it again.
//
// An owned container's parent is owned too, so releasing stops at the first container that is not, and costs no
// more than the copies did.

import type { Value } from "./value.ts";
import { JqObject } from "./value.ts";

type OwnableArray = Value[] & { owned?: boolean };

export function isOwned(value: Value): value is OwnableArray | JqObject {
  if (value instanceof JqObject) return value.owned;
  return Array.isArray(value) && (value as OwnableArray).owned === true;
}

/** The object itself if it may be changed, or else a copy. */
export function writableObject(object: JqObject, owning: boolean): JqObject {
  if (owning && object.owned) return object;
  const copy = object.copy();
  copy.owned = owning;
  return copy;
}

/** The array itself if it may be changed, or else a copy. */
export function writableArray(items: OwnableArray, owning: boolean): Value[] {
  if (owning && items.owned === true) return items;
  const copy: OwnableArray = items.slice();
  if (owning) copy.owned = true;
  return copy;
}

export function release(value: Value): Value {
  if (!isOwned(value)) return value;
  const pending = [value];
  for (let container = pending.pop(); container !== undefined; container = pending.pop()) {
    container.owned = false;
    for (const child of Array.isArray(container) ? container : container.values) {
      if (typeof child === "object" && isOwned(child)) pending.push(child);
    }
  }
  return value;
}
