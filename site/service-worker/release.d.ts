// What scripts/site/release.js puts before the service worker. `files` has the SHA-256 of each, in base64.
declare const RELEASE: { version: string; files: Record<string, string> };
