// Loads the page's WebAssembly, and says so if that fails.

const { glue = "", module = "" } = document.getElementById("start")?.dataset ?? {};
const loading = document.getElementById("loading");

try {
  const { default: start } = await import(new URL(glue, document.baseURI).href);
  await start({ module_or_path: new URL(module, document.baseURI) });
  loading?.remove();
} catch (error) {
  const message = document.createElement("p");
  message.role = "alert";
  message.textContent = `The page could not start (${error}). Reload it, or try a current Chrome, Edge or Firefox.`;
  loading?.querySelector("p")?.replaceWith(message);
}
