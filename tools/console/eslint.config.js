import js from "@eslint/js";

const markupSinks = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  js.configs.recommended,
  {
    rules: {
      "no-undef": "off", // tsc knows the browser's globals
      "eqeqeq": "error",
      "indent": ["error", 2, { SwitchCase: 1, ignoredNodes: ["ConditionalExpression"] }],
      "max-len": ["error", 120],
      "max-lines-per-function": ["error", 60],
      "no-eval": "error",
      "no-restricted-properties": [
        "error",
        ...markupSinks.map((property) => ({ property, message: "Names come from users: build elements instead." })),
      ],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      "quotes": ["error", "double", { avoidEscape: true }],
      "semi": "error",
    },
  },
];
