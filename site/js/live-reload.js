// Only in what ./dev serve builds: it switches to each new build as soon as the service worker has it.

const POLL_MILLISECONDS = 1000;

navigator.serviceWorker?.ready.then((registration) => {
  setInterval(() => {
    if (registration.waiting) dispatchEvent(new Event("kernelwood-update"));
    // The server may have been stopped.
    else registration.update().catch(() => {});
  }, POLL_MILLISECONDS);
});
