// Passes on the first call at once, and after that the latest one in each interval.
export function throttled(action, milliseconds = 40) {
  let timer, pending;
  function flush() {
    timer = pending && setTimeout(flush, milliseconds);
    if (pending) action(...pending);
    pending = undefined;
  }
  return (...values) => {
    pending = values;
    if (!timer) flush();
  };
}
