// The errors that the API rejects with. Each has a cause and a remedy.

/** @import { Failure } from "./kernelwood.js" */
/** @import { Problem } from "./formats.js" */
/** @import { Crash } from "./messages.js" */

/** @param {unknown} error */
export function describe(error) {
  return (error instanceof Error ? error.message : String(error)).replace(/\s+/g, " ").replace(/\.$/, "");
}

/** @type {(problem: Problem) => Failure} */
export function failure(problem) {
  const error = Object.assign(new Error(`${problem.message} ${problem.remedy}`), { problem });
  if (problem.code === "cancelled") error.name = "AbortError";
  return error;
}

/** @type {(message: string, remedy: string) => Failure} */
export function badArgument(message, remedy) {
  return failure({ code: "bad_argument", message, remedy });
}

export function cancelledFailure() {
  return failure({
    code: "cancelled",
    message: "The work was cancelled.",
    remedy: "Start it again when you are ready.",
  });
}

export function closedFailure() {
  return failure({
    code: "closed",
    message: "The engine has been closed.",
    remedy: "Create another with createEngine.",
  });
}

/** @param {unknown} error */
export function loadFailure(error) {
  return failure({
    code: "engine_unavailable",
    message: `The engine could not be loaded: ${describe(error)}.`,
    remedy: "Check the connection and reload the page. If that does not help, use a recent Chrome or Firefox.",
  });
}

/** @param {Crash} crash */
export function crashFailure({ isOutOfMemory, detail }) {
  if (isOutOfMemory) {
    return failure({
      code: "out_of_memory",
      message: "The engine ran out of memory, and has been restarted.",
      remedy: "Try fewer features, trees or rows. Or run the recipe on the command line, or take the work to Spark.",
    });
  }
  return failure({
    code: "crash",
    message: `The engine met a fault of its own, and has been restarted (${describe(detail)}).`,
    remedy: "Try again. If it happens again, please report it with this message and the recipe.",
  });
}
