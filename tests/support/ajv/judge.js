// Reads [schema, values] pairs, and prints Ajv's verdicts with the broker's options.
const Ajv = require("ajv/dist/2020");
const ajv = new Ajv({ strict: false, allErrors: true, logger: false });
require("ajv-formats")(ajv);

function judge([schema, values]) {
  try {
    const validate = ajv.compile(schema);
    return values.map((value) => validate(value));
  } catch {
    return values.map(() => null);
  }
}

const cases = JSON.parse(require("fs").readFileSync(0, "utf8"));
console.log(JSON.stringify(cases.map(judge)));
