/** A function that keeps its answers, and forgets them all when it has `capacity` of them. */
export function remembered<Key, Answer>(capacity: number, work: (key: Key) => Answer): (key: Key) => Answer {
  const answers = new Map<Key, Answer>();
  return (key) => {
    let answer = answers.get(key);
    if (answer === undefined) {
      answer = work(key);
      if (answers.size >= capacity) answers.clear();
      answers.set(key, answer);
    }
    return answer;
  };
}
