// Usage: node scripts/serve.js PORT

import { serve } from "./static-server.js";

const port = Number(process.argv[2]);
try {
  const { url } = await serve({ port });
  console.log(`Kernelwood is at ${url} (Ctrl+C stops it)`);
} catch (error) {
  console.error(`error: cannot serve on port ${port} (${error.code}). Choose another with ./dev serve --port N.`);
  process.exitCode = 1;
}
