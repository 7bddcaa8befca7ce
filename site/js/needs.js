// Says what a browser lacks.

const HEADER = [0, 97, 115, 109, 1, 0, 0, 0];
/** The type section of a function that takes one value of this type. @type {(type: number) => number[]} */
const taking = (type) => [1, 5, 1, 96, 1, type, 0];
/** @type {(section: number[]) => boolean} */
const compiles = (section) => WebAssembly.validate(new Uint8Array([...HEADER, ...section]));

/** @type {[string, () => unknown][]} */
const OF_WEBASSEMBLY = [
  ["WebAssembly SIMD", () => compiles(taking(0x7b))],
  ["WebAssembly reference types", () => compiles(taking(0x6f))],
  ["WebAssembly shared memory", () => new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true })],
];

/** @type {[string, () => unknown][]} */
const OF_THE_PAGE = [
  ["Web workers", () => Worker],
  ["Compression streams", () => DecompressionStream],
  ["Dialogs", () => HTMLDialogElement],
  ["CSS container queries", () => CSS.supports("container-type", "inline-size")],
  ["The CSS selector :has()", () => CSS.supports("selector(:has(a))")],
  ["The CSS function light-dark()", () => CSS.supports("color", "light-dark(red, red)")],
];

/** @type {(probe: () => unknown) => boolean} */
function works(probe) {
  try {
    return Boolean(probe());
  } catch {
    return false;
  }
}

/** @type {(tag: string, text: string) => HTMLElement} */
const element = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });

/** @type {(needs: [string, () => unknown][]) => string[]} */
const lackingOf = (needs) => needs.filter(([, probe]) => !works(probe)).map(([name]) => name);

/** Gives a page that names what this browser lacks, or nothing if it lacks nothing. */
export function refusal() {
  const hasWebAssembly = works(() => compiles([]));
  const lacking = [...(hasWebAssembly ? lackingOf(OF_WEBASSEMBLY) : ["WebAssembly"]), ...lackingOf(OF_THE_PAGE)];
  if (lacking.length === 0) return undefined;
  const page = Object.assign(element("main", ""), { className: "page prose" });
  const list = element("ul", "");
  list.append(...lacking.map((name) => element("li", name)));
  const switchedOff = " If yours is current, a lockdown mode or an administrator’s setting has turned WebAssembly off.";
  page.append(
    element("h1", "This browser can’t run Kernelwood."),
    element("p", "Kernelwood computes on your own device, and this browser lacks:"),
    list,
    element("p", `Update it, or open this address in a current Chrome, Edge or Firefox.${hasWebAssembly ? "" : switchedOff}`),
  );
  return page;
}
