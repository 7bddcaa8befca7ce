// Makes archives and workbooks.

import { crc32, deflateRawSync } from "node:zlib";

export const binaryFile = (name, buffer) => ({ name, mimeType: "application/octet-stream", buffer });

/** Little-endian numbers, each given as `[bytes, value]`. */
function numbers(...fields) {
  const write = ([bytes, value]) => {
    const buffer = Buffer.alloc(bytes);
    buffer.writeUIntLE(value, 0, bytes);
    return buffer;
  };
  return Buffer.concat(fields.map(write));
}

/** `files` maps each name to its text. */
export function zip(files) {
  const [bodies, list] = [[], []];
  const size = (buffers) => Buffer.concat(buffers).length;
  for (const [path, text] of Object.entries(files)) {
    const [name, bytes, packed] = [Buffer.from(path), Buffer.from(text), deflateRawSync(text)];
    const sizes = numbers([4, crc32(bytes)], [4, packed.length], [4, bytes.length], [4, name.length]);
    const head = Buffer.concat([numbers([4, 20], [2, 8], [4, 0x21_0000]), sizes]);
    list.push(numbers([4, 0x02014b50], [2, 20]), head, Buffer.alloc(10), numbers([4, size(bodies)]), name);
    bodies.push(numbers([4, 0x04034b50]), head, name, packed);
  }
  const count = [2, Object.keys(files).length];
  const end = numbers([4, 0x06054b50], [4, 0], count, count, [4, size(list)], [4, size(bodies)], [2, 0]);
  return Buffer.concat([...bodies, ...list, end]);
}

/** `sheets` maps each name to its rows, whose cells are numbers, plain words or dates. */
export function xlsx(sheets) {
  const types = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const link = (id, kind, to) => `<Relationship Id="r${id}" Type="${types}/${kind}" Target="${to}"/>`;
  const cell = (value) => {
    if (value instanceof Date) return `<c s="1"><v>${value / 86_400_000 + 25_569}</v></c>`;
    return typeof value === "number" ? `<c><v>${value}</v></c>` : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  };
  const sheet = (rows) => `<worksheet><sheetData>${rows.map((row) => `<row>${row.map(cell).join("")}</row>`).join("")}</sheetData></worksheet>`;
  const each = (write) => Object.keys(sheets).map(write).join("");
  return zip({
    "[Content_Types].xml": "<Types/>",
    "_rels/.rels": `<Relationships>${link(0, "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook xmlns:r="${types}"><sheets>${each((name, id) => `<sheet name="${name}" r:id="r${id}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((_, id) => link(id, "worksheet", `worksheets/${id}.xml`))}</Relationships>`,
    "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    ...Object.fromEntries(Object.values(sheets).map((rows, id) => [`xl/worksheets/${id}.xml`, sheet(rows)])),
  });
}
