/** The subscription to `peakless/subscribe`, kept up for as long as a card is on the page. */

/** @import { Hass, Overview } from "./types.d.ts" */

const RETRY_MS = 5000;
/** A reload passes in a moment, and the plan stays in view for that long. */
const PATIENCE_MS = 5000;

/**
 * @param {Hass["connection"]} connection
 * @param {(overview: Overview) => void} show
 * @returns {() => void} What ends it.
 */
export function follow(connection, show) {
  /** @type {Promise<(() => Promise<void>) | void> | undefined} */
  let subscription;
  let timer = 0;
  let hasPlan = false;
  let isEnded = false;

  const take = (/** @type {Overview} */ overview) => {
    if (isEnded) return;
    clearTimeout(timer);
    if (hasPlan && ["starting", "planning"].includes(overview.state)) {
      timer = setTimeout(show, PATIENCE_MS, overview);
    } else {
      hasPlan = overview.state === "ready";
      show(overview);
    }
  };

  // After a restart the connection is back before Peakless is, so its own resubscribing would fail for good.
  const subscribe = () => {
    clearTimeout(timer);
    subscription = connection
      .subscribeMessage(take, { type: "peakless/subscribe" }, { resubscribe: false })
      .catch((error) => {
        if (isEnded) return;
        take({ state: error?.code === "unknown_command" ? "starting" : "unreachable" });
        setTimeout(() => isEnded || subscription !== own || subscribe(), RETRY_MS);
      });
    const own = subscription;
  };
  connection.addEventListener("ready", subscribe);
  subscribe();

  return () => {
    isEnded = true;
    clearTimeout(timer);
    connection.removeEventListener("ready", subscribe);
    // It ends with the connection anyway.
    subscription?.then((unsubscribe) => unsubscribe?.()).catch(() => {});
  };
}
