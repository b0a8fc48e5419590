import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist"] },
  js.configs.recommended,
  { rules: { "no-var": "error", "no-eval": "error", "prefer-const": ["error", { destructuring: "all" }] } },
  {
    files: ["src/**", "test/spy.js"],
    languageOptions: { globals: { ...globals.browser, MARUME_KERNELS: "readonly" } },
  },
  { files: ["*.js", "test/**"], languageOptions: { globals: globals.node } },
];
