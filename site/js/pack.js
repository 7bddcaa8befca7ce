// Puts a course into the offline copy, in the form that scripts/site/offline-copy.js gives the site's own files.

const EARLIER_COURSE = /<script type="application\/gzip" data-file="course[-.][^"]*">[^<]*<\/script>\n?/g;

/** @type {(file: File) => Promise<string>} */
async function packed(file) {
  const blob = await new Response(file.stream().pipeThrough(new CompressionStream("gzip"))).blob();
  const reader = new FileReader();
  await new Promise((resolve, reject) => Object.assign(reader, { onload: resolve, onerror: reject }).readAsDataURL(blob));
  const address = String(reader.result);
  return address.slice(address.indexOf(",") + 1);
}

/**
 * The files' names are the site's own, never a user's.
 * @type {(page: string, files: File[]) => Promise<Blob>}
 */
export async function withCourse(page, files) {
  const end = page.lastIndexOf("</body>");
  const parts = [page.slice(0, end).replace(EARLIER_COURSE, "")];
  for (const file of files) parts.push(`<script type="application/gzip" data-file="${file.name}">`, await packed(file), "</script>\n");
  return new Blob([...parts, page.slice(end)]);
}
