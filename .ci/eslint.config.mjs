import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", "**/node_modules/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  { files: ["**/tests/**/*.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
];
