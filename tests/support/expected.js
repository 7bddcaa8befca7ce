// Checks a report against an expected file.

/** Follows a path such as `models/ridge/test/rmse`. A step into a list is an entry's name, or else its index. */
function valueAt(report, path) {
  const step = (value, key) => (Array.isArray(value) && value.find((entry) => entry?.name === key)) || value?.[key];
  return path.split("/").reduce(step, report);
}

/** Describes each of the `checks` that the report does not meet. */
export function unmetChecks(report, checks) {
  return checks.flatMap(({ at, value, within = 0 }) => {
    const found = valueAt(report, at);
    const areNumbers = typeof value === "number" && typeof found === "number";
    const isMet = areNumbers ? Math.abs(found - value) <= within : JSON.stringify(found) === JSON.stringify(value);
    return isMet ? [] : [`${at} is ${JSON.stringify(found)}, not ${JSON.stringify(value)} ± ${within}`];
  });
}
