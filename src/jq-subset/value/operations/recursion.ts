/** A recursive function written as a generator: `yield f(x)` in place of `f(x)`. */
export type Recursion<T> = Generator<Recursion<T>, T, T>;

/** Runs it on a stack in the heap, since values nest deeper than the JS stack allows. */
export function unwind<T>(root: Recursion<T>): T {
  const stack = [root];
  let step = root.next();
  for (;;) {
    if (!step.done) {
      stack.push(step.value);
      step = step.value.next();
    } else {
      stack.pop();
      if (stack.length === 0) return step.value;
      step = stack[stack.length - 1].next(step.value);
    }
  }
}
