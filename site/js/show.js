// Takes the first screen away once the page has started, or says why it has not.

/** @param {() => Promise<unknown>} start */
export async function showPage(start) {
  const screen = document.getElementById("first-screen");
  // The browser lacks something, and first-screen.js has said what.
  if (!screen) return;
  try {
    await start();
    screen.remove();
  } catch (error) {
    const message = document.createElement("p");
    message.role = "alert";
    message.textContent = `The page could not start (${error}). Reload it, or try a current Chrome, Edge or Firefox.`;
    screen.querySelector(".dropzone")?.remove();
    screen.querySelector("#loading")?.replaceWith(message);
  }
}
