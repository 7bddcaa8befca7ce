// The page's side of the service worker. It tells the page through `data-offline` on the root element.

import { firstScreen } from "./early-files.js";

/** How long the page holds back for the reload that gives threads. After that it does without them. */
const PATIENCE_MILLISECONDS = 5000;

const version = document.querySelector("meta[name=kernelwood-version]")?.getAttribute("content");

/**
 * Settles when the page may be shown, which is never if it is about to be reloaded. So no reload loses a file.
 * Whoever has begun to choose one on the first screen does without threads until the next visit.
 */
export async function goOffline() {
  const active = register().catch(() => false);
  const [visit] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  // A page that was itself reloaded is not reloaded again, so there can be no loop.
  if (crossOriginIsolated || top !== self || visit?.type !== "navigate") return;
  const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS, false));
  if ((await Promise.race([active, patience])) && !firstScreen().isInUse) {
    location.reload();
    await new Promise(() => {});
  }
}

/** Gives true once a service worker is active that did not serve this page. */
async function register() {
  const workers = navigator.serviceWorker;
  const wasServed = Boolean(workers.controller);
  const registration = await workers.register("service-worker.js");
  /** @type {(worker: ServiceWorker | null) => void} */
  const watch = (worker) => {
    const offer = () => worker?.state === "installed" && registration.active && tell("update");
    worker?.addEventListener("statechange", offer);
    offer();
  };
  watch(registration.installing ?? registration.waiting);
  registration.addEventListener("updatefound", () => watch(registration.installing));
  workers.addEventListener("message", ({ data }) => {
    if (data === "crowded" || (data === "ready" && !registration.waiting)) tell(data);
  });
  workers.startMessages();
  addEventListener("kernelwood-update", () => {
    if (!registration.waiting) return location.reload();
    const next = registration.waiting;
    next.addEventListener("statechange", () => next.state === "activated" && location.reload());
    next.postMessage({ kind: "take over" });
  });
  const { active } = await workers.ready;
  const greet = () => active?.postMessage({ kind: "greet", version });
  greet();
  addEventListener("online", greet);
  return !wasServed;
}

/** @param {"ready" | "update" | "crowded"} state */
function tell(state) {
  document.documentElement.dataset.offline = state;
  dispatchEvent(new Event("kernelwood-offline"));
}
