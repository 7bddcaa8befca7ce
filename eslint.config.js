import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist/", "target/", "test-results/", "playwright-report/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["site/service-worker/*.js"],
    languageOptions: { sourceType: "script", globals: { ...globals.serviceworker, RELEASE: "readonly" } },
  },
  {
    files: ["site/js/*.js", "crate/worker/js/{kernelwood,crew,failures,given-files}.js"],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ["crate/worker/js/{open-file,worker}.js"],
    languageOptions: { sourceType: "script", globals: { ...globals.worker, wasm_bindgen: "readonly" } },
  },
  { files: ["*.js", "scripts/**/*.js", "tests/**/*.js"], languageOptions: { globals: globals.node } },
  // Tests hand functions to the page.
  { files: ["tests/**/*.js"], languageOptions: { globals: globals.browser } },
];
