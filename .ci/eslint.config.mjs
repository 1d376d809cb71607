// Undefined names and wrong types are left to tsc.
const rules = [
  "array-callback-return", "eqeqeq", "no-constant-condition", "no-fallthrough", "no-self-compare",
  "no-shadow", "no-unreachable", "no-unused-vars", "no-useless-assignment", "no-var",
];

export default [{ rules: Object.fromEntries(rules.map((name) => [name, "error"])) }];
