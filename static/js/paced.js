import { isLive } from "./live.js";

const RETRY_MS = 5000;

// Turns any number of calls into runs of `work` that never overlap, with a rest between them.
// The last call is always followed by a run. A failed run is repeated, or left to the next connection.
export function paced(work, restMs) {
  let busy = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (busy) return;
    busy = true;
    while (wanted) {
      wanted = false;
      let waitMs = restMs;
      try {
        await work();
      } catch (error) {
        console.warn(error);
        wanted ||= isLive();
        waitMs = RETRY_MS;
      }
      await new Promise((resolve) => setTimeout(resolve, waitMs));
    }
    busy = false;
  };
}
