// Takes the loading message away once the page has started, or says why it has not.

/** @param {() => Promise<unknown>} start */
export async function showPage(start) {
  const loading = document.getElementById("loading");
  // needs.js has put its own message there.
  if (!loading) return;
  try {
    await start();
    loading.remove();
  } catch (error) {
    const message = document.createElement("p");
    message.role = "alert";
    message.textContent = `The page could not start (${error}). Reload it, or try a current Chrome, Edge or Firefox.`;
    loading.querySelector("p")?.replaceWith(message);
  }
}
