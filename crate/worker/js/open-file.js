// A chosen file, as the worker's own thread reads it. It is a part of the script that worker.js ends.

const IS_FIREFOX = navigator.userAgent.includes("Firefox/");
const IS_CHROMIUM = navigator.userAgent.includes("Chrome/");
const LARGEST_MEASURED_BYTES = 64 << 20;
/** A shorter read is not part of a pass over the file. */
const LEAST_STREAMED_BYTES = 4 << 20;
const PIECE_BYTES = 1 << 19;

/** @typedef {{ reader: ReadableStreamBYOBReader, offset: number, buffer: ArrayBuffer }} Stream */

// eslint-disable-next-line no-unused-vars -- worker.js uses it
class OpenFile {
  #file;
  #content;
  /**
   * Where the last long read ended.
   * @type {Stream | undefined}
   */
  #stream;
  /**
   * Chromium collects a stream that nothing refers to, even with a read under way, which then never ends.
   * @type {Set<ReadableStreamBYOBReader>}
   */
  #readers = new Set();

  /**
   * @param {File} file
   * @param {ArrayBuffer} [content]
   */
  constructor(file, content) {
    this.#file = file;
    this.#content = content;
  }

  /**
   * Says whether it could fill `out`.
   * @param {number} offset
   * @param {Uint8Array} out
   */
  read(offset, out) {
    const [file, reader, end] = [this.#file, new FileReaderSync(), offset + out.length];
    try {
      // Firefox does not notice an edit, and would give the new content cut off at the old size.
      // Only reading the file unsliced shows its size now.
      const mustMeasure = IS_FIREFOX && end === file.size && file.size <= LARGEST_MEASURED_BYTES;
      if (mustMeasure && reader.readAsBinaryString(file).length !== file.size) return false;
      const bytes = new Uint8Array(this.#content?.slice(offset, end) ?? reader.readAsArrayBuffer(file.slice(offset, end)));
      out.set(bytes);
      return bytes.length === out.length;
    } catch {
      return false;
    }
  }

  /**
   * The same, with one stream and one buffer for reads that follow each other. In Chromium that takes a third less
   * work, and leaves no garbage. A stream does not notice an edit, so the last of a file is read as usual.
   * @param {number} offset
   * @param {Uint8Array} out
   */
  async stream(offset, out) {
    const isWorthIt = IS_CHROMIUM && out.length >= LEAST_STREAMED_BYTES && offset + 2 * out.length < this.#file.size;
    return (isWorthIt && (await this.#readOn(offset, out).catch(() => false))) || this.read(offset, out);
  }

  /**
   * @param {number} offset
   * @param {Uint8Array} out
   */
  async #readOn(offset, out) {
    if (this.#stream?.offset !== offset) this.close();
    const open = () => this.#file.slice(offset).stream().getReader({ mode: "byob" });
    const reader = this.#stream?.reader ?? open();
    let buffer = this.#stream?.buffer ?? new ArrayBuffer(PIECE_BYTES);
    // Another thread may ask meanwhile.
    this.#stream = undefined;
    this.#readers.add(reader);
    for (let filled = 0; filled < out.length; ) {
      const { value, done } = await reader.read(new Uint8Array(buffer, 0, Math.min(PIECE_BYTES, out.length - filled)));
      if (done) return false;
      out.set(value, filled);
      [filled, buffer] = [filled + value.length, value.buffer];
    }
    this.#readers.delete(reader);
    this.close();
    this.#stream = { reader, offset: offset + out.length, buffer };
    return true;
  }

  close() {
    this.#stream?.reader.cancel().catch(() => {});
    this.#stream = undefined;
  }
}
