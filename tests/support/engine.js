// Drives the JavaScript API from a test.

/**
 * Opens the blank page and chooses the files, which are paths or what `csvFile` gives.
 * The page then has the globals `createEngine`, `files` and `failureOf`.
 */
export async function openApi(page, serverUrl, files = []) {
  await page.goto(`${serverUrl}blank.html`);
  if (files.length > 0) await page.locator("input").setInputFiles(files);
  await page.evaluate(async (address) => {
    globalThis.createEngine = (await import(address)).createEngine;
    globalThis.files = [...document.querySelector("input").files];
    // An Error loses its own properties on the way out of the page.
    globalThis.failureOf = (promise) =>
      promise.then(
        () => ({ code: "did not fail" }),
        (error) => ({ isError: error instanceof Error, name: error.name, text: error.message, ...error.problem }),
      );
  }, `${serverUrl}engine/kernelwood.js`);
}

/** Runs a recipe on the chosen files in a new engine. Gives the report, and the threads that the engine got. */
export function runInPage(page, recipe, threads) {
  return page.evaluate(
    async ([recipe, threads]) => {
      const engine = await globalThis.createEngine({ threads });
      try {
        return { threads: engine.threads, report: await engine.run(recipe, globalThis.files) };
      } finally {
        engine.close();
      }
    },
    [recipe, threads],
  );
}

/**
 * Makes the site's next Train crash the engine for real, by sending a drill in its place.
 * `failure` is "panic" or "memory".
 */
export function crashNextRun(page, failure) {
  return page.evaluate((failure) => {
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (message, ...rest) {
      if (message.request?.ask === "run") {
        Worker.prototype.postMessage = postMessage;
        message = { ...message, request: { ask: "drill", failure, is_quick: false } };
      }
      postMessage.call(this, message, ...rest);
    };
  }, failure);
}

/** Runs `setUp` first in each of the engine's workers, to stand in for another browser. */
export function inEveryWorker(page, setUp) {
  return page.route("**/worker-*.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `(${setUp})();\n${await response.text()}` });
  });
}

/** Keeps the requests whose JSON has this text from the engine, as if they took long. Gives a function that lets them go. */
export async function holdRequests(page, text) {
  const release = await page.evaluateHandle((text) => {
    const [post, held] = [Worker.prototype.postMessage, []];
    const plain = (_, it) => (it instanceof Map ? Object.fromEntries(it) : typeof it === "bigint" ? Number(it) : it);
    Worker.prototype.postMessage = function (...message) {
      if (JSON.stringify(message[0].request, plain)?.includes(text)) held.push(() => post.apply(this, message));
      else post.apply(this, message);
    };
    return () => {
      Worker.prototype.postMessage = post;
      for (const send of held) send();
    };
  }, text);
  return () => release.evaluate((release) => release());
}
